// Behavioural models of the 7-series input delay and deserialiser, for the settings that the board
// design uses.
//
// Forty delay lines that each scheduled their own edges would take most of a simulation's time. So
// IDELAYE2 only works out its delay, and ISERDESE2 looks that far back along its input. It finds
// the delay by name: the IDELAYE2 must be `u_idelay` in the same module.
//
//   +adc_seed=N        seeds the jitter, and each delay line's own spread
//   +adc_jitter_ps=N   each sampling instant is off by up to this much either way (90)

`timescale 1ns / 1ps
`default_nettype none

// Ready 64 reference clocks after a reset of at least 60 ns.
module IDELAYCTRL #(
    parameter SIM_DEVICE = "7SERIES"
) (input wire REFCLK, input wire RST, output wire RDY);
    integer held = 0, released = 0;
    always @(posedge REFCLK) begin
        if (RST) begin
            held     <= released == 0 ? held + 1 : 1;
            released <= 0;
        end else if (released < 64) released <= released + 1;
    end
    assign RDY = held >= 12 && released == 64;
endmodule

// 600 ps, 78 ps a tap, and up to 200 ps that differ from one instance to the next.
module IDELAYE2 #(
    parameter IDELAY_TYPE = "FIXED", parameter DELAY_SRC = "IDATAIN", parameter SIGNAL_PATTERN = "DATA",
    parameter HIGH_PERFORMANCE_MODE = "FALSE", parameter real REFCLK_FREQUENCY = 200.0
) (
    input  wire C, input wire LD, input wire [4:0] CNTVALUEIN, input wire CE, input wire INC,
    input  wire IDATAIN, input wire DATAIN, input wire CINVCTRL, input wire LDPIPEEN, input wire REGRST,
    output wire DATAOUT, output reg [4:0] CNTVALUEOUT = 5'd0
);
    reg [8*128-1:0] path;
    reg [31:0]      identity;
    integer         delay_ps = 600, n;

    initial begin
        if (IDELAY_TYPE != "VAR_LOAD" || DELAY_SRC != "IDATAIN" || REFCLK_FREQUENCY != 200.0)
            $fatal(1, "%m: only VAR_LOAD from IDATAIN at 200 MHz is modelled");
        if (!$value$plusargs("adc_seed=%d", identity)) identity = 32'd1;
        // Only some simulators begin a path with TOP, and all must draw the same spread.
        $sformat(path, "%m");
        n = 124;
        while (n > 0 && path[8*n + 24 +: 8] == 8'd0) n = n - 1;
        if (path[8*n +: 32] != "TOP.") $sformat(path, "TOP.%m");
        for (n = 0; n < 128; n = n + 1) identity = (identity ^ {24'd0, path[8*n +: 8]}) * 32'd16777619;
    end

    always @(posedge C) begin
        if (LD) CNTVALUEOUT <= CNTVALUEIN;
        else if (CE) CNTVALUEOUT <= INC ? CNTVALUEOUT + 5'd1 : CNTVALUEOUT - 5'd1;
        delay_ps <= 600 + 78 * {27'd0, CNTVALUEOUT} + (identity >> 8) % 200;
    end
    assign DATAOUT = IDATAIN;
endmodule

// If CLK edge 8w is CLKDIV's rising edge w, then after it Qj holds the bit of edge 8w - 4 - j.
module ISERDESE2 #(
    parameter INTERFACE_TYPE = "MEMORY", parameter DATA_RATE = "DDR", parameter integer DATA_WIDTH = 4,
    parameter IOBDELAY = "NONE", parameter integer NUM_CE = 2, parameter SERDES_MODE = "MASTER"
) (
    input  wire CLK, input wire CLKB, input wire CLKDIV, input wire RST, input wire DDLY, input wire D,
    input  wire CE1, input wire CE2, input wire BITSLIP, input wire CLKDIVP, input wire OCLK, input wire OCLKB,
    input  wire DYNCLKDIVSEL, input wire DYNCLKSEL, input wire OFB, input wire SHIFTIN1, input wire SHIFTIN2,
    output wire Q1, output wire Q2, output wire Q3, output wire Q4,
    output wire Q5, output wire Q6, output wire Q7, output wire Q8,
    output wire O, output wire SHIFTOUT1, output wire SHIFTOUT2
);
    integer jitter_ps;
    initial begin
        if (INTERFACE_TYPE != "NETWORKING" || DATA_RATE != "DDR" || DATA_WIDTH != 8 || IOBDELAY != "IFD")
            $fatal(1, "%m: only NETWORKING, DDR, 8:1 from DDLY is modelled");
        if (!$value$plusargs("adc_jitter_ps=%d", jitter_ps)) jitter_ps = 90;
    end

    // The input's last eight edges, which reach further back than the longest delay.
    real      edge_ns [0:7];
    reg [2:0] newest = 3'd0;
    reg       present = 1'b0;
    wire [2:0] oldest = newest + 3'd1;
    always @(posedge DDLY or negedge DDLY) begin
        edge_ns[oldest] <= $realtime;
        newest          <= oldest;
        present         <= DDLY;
    end

    reg [12:0] taken = 13'd0;
    reg [31:0] noise = 32'd0;
    always @(posedge CLK or negedge CLK) begin : take
        real      instant_ns;
        integer   back_ps;
        reg [2:0] age, slot;
        back_ps    = u_idelay.delay_ps - jitter_ps + (({16'd0, noise[31:16]} * 2 * jitter_ps) >> 16);
        instant_ns = $realtime - 0.001 * back_ps;
        age        = 3'd0;
        slot       = newest;
        while (age != 3'd7 && edge_ns[slot] > instant_ns) begin
            age  = age + 3'd1;
            slot = slot - 3'd1;
        end
        taken <= {taken[11:0], present ^ age[0]};
        noise <= noise * 32'd1664525 + (u_idelay.identity | 32'd1);
    end

    reg [7:0] word = 8'd0;
    always @(posedge CLKDIV) begin
        if (BITSLIP) $fatal(1, "%m: BITSLIP is not modelled");
        word <= RST ? 8'd0 : taken[12:5];
    end

    assign {Q8, Q7, Q6, Q5, Q4, Q3, Q2, Q1} = word;
    assign {O, SHIFTOUT1, SHIFTOUT2} = {D, 2'b00};
endmodule

`default_nettype wire
