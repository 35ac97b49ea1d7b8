// Module {{ name }}_adc_lane_training
//
// Trains one core's ten lanes together on the flashing pattern: sweeps the taps, moves each lane to
// the centre of its widest eye, checks it there, and delays the early lanes to meet the latest.
//
// `taps` and `lags` change only while `train` is high. The `_held` results stand still from before
// `finished` rises until `train` next rises.
//
//   DWELL        periods of 11 words spent on each tap, 2 to 256; the first lets the delay settle
//   kind_held    0 a lane never changes, 1 it has no eye, 2 it is more than 5 bits from another
//   lane_held    the first lane that failed, or else the one with the narrowest eye
//   width_held   that lane's eye, in taps
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_lane_training #(
    parameter integer DWELL = 64
) (
    input  wire         clk,
    input  wire         train,
    input  wire [189:0] recent,
    output reg  [49:0]  taps,
    output reg  [29:0]  lags,
    output reg          finished,
    output reg          failed_held,
    output reg  [1:0]   kind_held,
    output reg  [3:0]   lane_held,
    output reg  [5:0]   width_held
);
    initial begin
        taps = 50'd0;
        lags = 30'd0;
        finished = 1'b0;
        failed_held = 1'b0;
        kind_held = 2'd0;
        lane_held = 4'd0;
        width_held = 6'd0;
    end

    localparam [5:0] NARROWEST_EYE = 6'd3;
    localparam integer LAST_PERIOD = DWELL - 1;
    localparam [2:0] IDLE = 3'd0, SWEEP = 3'd1, CHECK = 3'd2, REPORT = 3'd3, ALIGN = 3'd4, DONE = 3'd5;

    reg [2:0] state;
    reg [3:0] word, lane;
    reg [7:0] periods;
    reg [4:0] tap;
    reg [9:0] centred;
    wire      dwelling = state == SWEEP || state == CHECK;
    wire      judge = dwelling && word == 4'd10 && periods == LAST_PERIOD[7:0];
    initial state = IDLE;

    wire [9:0]   good, toggled;
    wire [109:0] flashes;
    wire [59:0]  widths;
    wire [49:0]  centres;

    genvar index;
    generate
        for (index = 0; index < 10; index = index + 1) begin : g_eye
            {{ name }}_adc_eye u_eye (
                .clk(clk), .clear(state == IDLE), .sweeping(state == SWEEP), .watch(periods != 8'd0),
                .judge(judge), .tap(tap), .recent(recent[19*index +: 19]),
                .good(good[index]), .flash(flashes[11*index +: 11]), .toggled(toggled[index]),
                .width(widths[6*index +: 6]), .centre(centres[5*index +: 5])
            );
        end
    endgenerate

    // On the circle of 11 places, the latest flash is the one with five empty places after it.
    reg [10:0] occupied, latest;
    wire [15:0] circle = {occupied[4:0], occupied};
    always @(posedge clk) begin : find_latest
        integer n;
        reg [10:0] any;
        any = 11'd0;
        for (n = 0; n < 10; n = n + 1) any = any | flashes[11*n +: 11];
        occupied <= any;
        for (n = 0; n < 11; n = n + 1) latest[n] <= circle[n +: 6] == 6'd1;
    end

    wire [5:0]  width = widths[6*lane +: 6];
    wire [10:0] flash = flashes[11*lane +: 11];
    wire [15:0] flash_circle = {flash, flash[10:6]};
    reg  [2:0]  lag;
    always @* begin : find_lag
        integer n;
        lag = 3'd0;
        for (n = 1; n <= 5; n = n + 1) if (flash_circle[5-n +: 11] == latest) lag = n[2:0];
    end

    wire lane_failed = !centred[lane] || width < NARROWEST_EYE;

    always @(posedge clk) begin
        word <= word == 4'd10 ? 4'd0 : word + 4'd1;
        if (word == 4'd10) periods <= judge ? 8'd0 : periods + 8'd1;
        finished <= state == DONE;
        case (state)
            IDLE: begin
                word    <= 4'd0;
                periods <= 8'd0;
                tap     <= 5'd0;
                lane    <= 4'd0;
                state   <= SWEEP;
            end
            SWEEP: begin
                taps <= {10{tap}};
                if (judge) tap <= tap + 5'd1;
                if (judge && &tap) state <= CHECK;
            end
            CHECK: begin
                taps        <= centres;
                centred     <= good;
                failed_held <= 1'b0;
                width_held  <= 6'd63;
                if (judge) state <= REPORT;
            end
            REPORT: begin
                if (!failed_held && (lane_failed || width < width_held)) begin
                    failed_held <= lane_failed;
                    kind_held   <= {1'b0, toggled[lane]};
                    lane_held   <= lane;
                    width_held  <= width;
                end
                lane <= lane == 4'd9 ? 4'd0 : lane + 4'd1;
                if (lane == 4'd9) state <= ALIGN;
            end
            ALIGN: begin
                lags <= {lag, lags[29:3]};
                // With no latest flash, blame the first lane that differs from lane 0.
                if (!failed_held && latest == 11'd0 && flash != flashes[10:0]) begin
                    failed_held <= 1'b1;
                    kind_held   <= 2'd2;
                    lane_held   <= lane;
                    width_held  <= width;
                end
                if (lane == 4'd9) state <= DONE;
                else lane <= lane + 4'd1;
            end
            default: ;
        endcase
        if (!train) state <= IDLE;
    end
endmodule

`default_nettype wire
