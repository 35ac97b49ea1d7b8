// Module {{ name }}_adc_core
//
// Captures one core of the ADC with its own clock, which must enter in the bank of its ten lanes.
//
//   clear_divider, serdes_reset, train   levels from another clock
//   heartbeat                            toggles every four words
//   codes                                8 x 10 bits in word_clk, oldest lowest
//   finished and the results             see {{ name }}_adc_lane_training
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_core #(
    parameter integer DWELL = 64
) (
    input  wire        clk_p,
    input  wire        clk_n,
    input  wire [9:0]  data_p,
    input  wire [9:0]  data_n,
    input  wire        clear_divider,
    input  wire        serdes_reset,
    input  wire        train,
    output wire        word_clk,
    output wire        heartbeat,
    output wire [79:0] codes,
    output wire        finished,
    output wire        failed,
    output wire [1:0]  fault_kind,
    output wire [3:0]  worst_lane,
    output wire [5:0]  eye_width
);
    wire pin_clk, bit_clk;
    IBUFDS #(.DIFF_TERM("TRUE"), .IBUF_LOW_PWR("FALSE")) u_ibufds (.I(clk_p), .IB(clk_n), .O(pin_clk));
    BUFIO u_bufio (.I(pin_clk), .O(bit_clk));
    BUFR #(.BUFR_DIVIDE("4"), .SIM_DEVICE("7SERIES")) u_bufr (
        .I(pin_clk), .CE(1'b1), .CLR(clear_divider), .O(word_clk)
    );

    reg [2:0] words;
    initial words = 3'd0;
    always @(posedge word_clk) words <= words + 3'd1;
    assign heartbeat = words[2];

    wire resetting, training;
    {{ name }}_adc_synchronizer #(.WIDTH(2), .INITIAL(2'b10)) u_levels (
        .clk(word_clk), .foreign({serdes_reset, train}), .level({resetting, training})
    );

    wire [189:0] recent;
    wire [49:0]  taps;
    wire [29:0]  lags;

    genvar lane, place;
    generate
        for (lane = 0; lane < 10; lane = lane + 1) begin : g_lane
            wire [7:0] bits;
            {{ name }}_adc_lane u_lane (
                .bit_clk(bit_clk), .word_clk(word_clk), .serdes_reset(resetting),
                .data_p(data_p[lane]), .data_n(data_n[lane]),
                .tap(taps[5*lane +: 5]), .lag(lags[3*lane +: 3]),
                .recent(recent[19*lane +: 19]), .bits(bits)
            );
            for (place = 0; place < 8; place = place + 1) begin : g_place
                assign codes[10*place + lane] = bits[place];
            end
        end
    endgenerate

    {{ name }}_adc_lane_training #(.DWELL(DWELL)) u_training (
        .clk(word_clk), .train(training), .recent(recent), .taps(taps), .lags(lags),
        .finished(finished), .failed_held(failed), .kind_held(fault_kind),
        .lane_held(worst_lane), .width_held(eye_width)
    );
endmodule

`default_nettype wire
