// Module {{ name }}_adc_eye
//
// Finds one lane's widest eye while its taps are swept over the flashing pattern.
//
// A tap is good if, for a whole dwell, each bit equals the one 11 before it and one in 11 is set.
// The 32 taps span three bits, and a clean edge can fall between two good taps. So a run of good
// taps also ends where the flash moves to another bit.
//
//   watch    the delay has settled: check this word
//   judge    the dwell on `tap` ends; it comes at multiples of 11 words
//   good     the dwell so far is faultless
//   flash    where the set bit was at the last `judge`; a higher place is later
//   toggled  the lane has changed since `clear`
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_eye (
    input  wire        clk,
    input  wire        clear,
    input  wire        sweeping,
    input  wire        watch,
    input  wire        judge,
    input  wire [4:0]  tap,
    input  wire [18:0] recent,
    output reg         good,
    output reg  [10:0] flash,
    output reg         toggled,
    output reg  [5:0]  width,
    output reg  [4:0]  centre
);
    wire [10:0] period = recent[18:8];
    wire        one_flash = period != 11'd0 && (period & (period - 11'd1)) == 11'd0;
    wire        repeats = recent[18:11] == recent[7:0];

    reg  [5:0] run;
    wire [5:0] longer = !good ? 6'd0 : period == flash ? run + 6'd1 : 6'd1;

    always @(posedge clk) begin
        good <= !watch || (good && repeats && one_flash);
        if (watch && |period && !(&period)) toggled <= 1'b1;
        if (judge) flash <= period;
        if (judge && sweeping) begin
            run <= longer;
            if (longer > width) begin
                width  <= longer;
                centre <= tap - longer[5:1];
            end
        end
        if (clear) begin
            flash   <= 11'd0;
            toggled <= 1'b0;
            run     <= 6'd0;
            width   <= 6'd0;
            centre  <= 5'd0;
        end
    end
endmodule

`default_nettype wire
