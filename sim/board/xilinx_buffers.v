// Behavioural models of the 7-series buffers, for the settings that the board design uses.

`timescale 1ns / 1ps
`default_nettype none

module IBUFDS #(
    parameter DIFF_TERM = "FALSE", parameter IBUF_LOW_PWR = "TRUE", parameter IOSTANDARD = "DEFAULT"
) (input wire I, input wire IB, output wire O);
    // Not `I && !IB`, which Verilator 5.006 miscompiles for bit 31 of a wider bus.
    assign O = I > IB;
endmodule

module OBUFDS #(
    parameter IOSTANDARD = "DEFAULT", parameter SLEW = "SLOW"
) (input wire I, output wire O, output wire OB);
    assign O  = I;
    assign OB = !I;
endmodule

module BUFG (input wire I, output wire O);
    assign O = I;
endmodule

module BUFIO (input wire I, output wire O);
    assign O = I;
endmodule

// Divides by four, from the first rising edge after CLR.
module BUFR #(
    parameter BUFR_DIVIDE = "BYPASS", parameter SIM_DEVICE = "7SERIES"
) (input wire I, input wire CE, input wire CLR, output wire O);
    initial if (BUFR_DIVIDE != "4") $fatal(1, "%m: only BUFR_DIVIDE 4 is modelled");

    reg [1:0] count = 2'd0;
    always @(posedge I or posedge CLR) begin
        if (CLR) count <= 2'd0;
        else if (CE) count <= count - 2'd1;
    end
    assign O = count[1];
endmodule

// Leaves a clock at its falling edge, and so never leaves a dead one unless IGNORE is high.
module BUFGCTRL #(
    parameter [0:0] INIT_OUT = 1'b0, parameter PRESELECT_I0 = "FALSE", parameter PRESELECT_I1 = "FALSE"
) (
    input  wire I0, input wire S0, input wire CE0, input wire IGNORE0,
    input  wire I1, input wire S1, input wire CE1, input wire IGNORE1,
    output wire O
);
    reg  on0 = PRESELECT_I0 == "TRUE", on1 = PRESELECT_I1 == "TRUE";
    wire drop0 = IGNORE0 && !S0, drop1 = IGNORE1 && !S1;

    always @(negedge I0 or posedge drop0) on0 <= !drop0 && S0 && CE0 && !on1;
    always @(negedge I1 or posedge drop1) on1 <= !drop1 && S1 && CE1 && !on0;
    assign O = (on0 && I0) || (on1 && I1);
endmodule

`default_nettype wire
