// Module {{ name }}_adc_lane
//
// One LVDS lane: input buffer, delay line, 8:1 deserialiser, and a shifter in the fabric that takes
// the place of BITSLIP.
//
//   tap      the delay line's setting, 78 ps a step
//   lag      whole bits of further delay, 0 to 5
//   recent   the last 19 bits before the shifter, oldest lowest
//   bits     eight bits after the shifter, oldest lowest
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_lane (
    input  wire        bit_clk,
    input  wire        word_clk,
    input  wire        serdes_reset,
    input  wire        data_p,
    input  wire        data_n,
    input  wire [4:0]  tap,
    input  wire [2:0]  lag,
    output wire [18:0] recent,
    output wire [7:0]  bits
);
    wire       received, delayed;
    wire [7:0] word;
    wire [4:0] unused_tap;
    wire [2:0] unused_outputs;

    IBUFDS #(.DIFF_TERM("TRUE"), .IBUF_LOW_PWR("FALSE")) u_ibufds (.I(data_p), .IB(data_n), .O(received));

    // REFCLK_FREQUENCY keeps its default of 200 MHz.
    (* IODELAY_GROUP = "{{ name }}_adc" *)
    IDELAYE2 #(
        .IDELAY_TYPE("VAR_LOAD"), .DELAY_SRC("IDATAIN"), .HIGH_PERFORMANCE_MODE("TRUE"),
        .SIGNAL_PATTERN("DATA")
    ) u_idelay (
        .C(word_clk), .LD(1'b1), .CNTVALUEIN(tap), .CNTVALUEOUT(unused_tap),
        .IDATAIN(received), .DATAOUT(delayed),
        .CE(1'b0), .INC(1'b0), .CINVCTRL(1'b0), .DATAIN(1'b0), .LDPIPEEN(1'b0), .REGRST(1'b0)
    );

    // Q8 is the oldest bit.
    ISERDESE2 #(
        .INTERFACE_TYPE("NETWORKING"), .DATA_RATE("DDR"), .DATA_WIDTH(8), .IOBDELAY("IFD"),
        .NUM_CE(1), .SERDES_MODE("MASTER")
    ) u_iserdes (
        .CLK(bit_clk), .CLKB(!bit_clk), .CLKDIV(word_clk), .RST(serdes_reset), .DDLY(delayed),
        .Q8(word[0]), .Q7(word[1]), .Q6(word[2]), .Q5(word[3]),
        .Q4(word[4]), .Q3(word[5]), .Q2(word[6]), .Q1(word[7]),
        .O(unused_outputs[0]), .SHIFTOUT1(unused_outputs[1]), .SHIFTOUT2(unused_outputs[2]),
        .CE1(1'b1), .CE2(1'b1), .BITSLIP(1'b0), .D(1'b0), .CLKDIVP(1'b0), .OCLK(1'b0), .OCLKB(1'b0),
        .DYNCLKDIVSEL(1'b0), .DYNCLKSEL(1'b0), .OFB(1'b0), .SHIFTIN1(1'b0), .SHIFTIN2(1'b0)
    );

    reg [10:0] earlier;
    initial earlier = 11'd0;
    always @(posedge word_clk) earlier <= recent[18:8];

    assign recent = {word, earlier};
    assign bits   = recent[5'd11 - {2'd0, lag} +: 8];
endmodule

`default_nettype wire
