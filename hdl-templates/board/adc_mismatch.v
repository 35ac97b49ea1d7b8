// Module {{ name }}_adc_mismatch
//
// Corrects the offset and gain of cores C, B and D to those of core A, in two clocks.
//
// After each block of 2^BLOCK_BITS clocks every trim takes one step: 1/8 code of offset, within 32
// codes, and 1/4096 of gain, within 1/16.
//
// Offset equalises the cores' means. Gain does not equalise their powers: at four samples a symbol
// each core sees one phase of the symbol, and those powers truly differ. It equalises the Teager
// energy x[n]^2 - x[n-1] x[n+1], whose second term carries almost the same ripple and cancels it.
//
//   raw, corrected   32 x 10 bits, two's complement, oldest lowest
//   adapt            `corrected` is live; while it is low the trims stand still
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_mismatch #(
    parameter integer BLOCK_BITS = 12
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         adapt,
    input  wire [319:0] raw,
    output reg  [319:0] corrected
);
    localparam integer LEVEL_BITS = 14 + BLOCK_BITS, ENERGY_BITS = 21 + BLOCK_BITS;
    // A mean energy below 64 is noise, which says nothing about gain.
    localparam signed [ENERGY_BITS-1:0] QUIET = $signed({21'd64, {BLOCK_BITS{1'b0}}});
    localparam signed [8:0] MOST_TRIM = 9'sd255;
    // Half a code, with twelve bits after the point.
    localparam [11:0] HALF = 12'h800;

    function signed [8:0] stepped(input signed [8:0] trim, input up, input down);
        if (up && trim != MOST_TRIM) stepped = trim + 9'sd1;
        else if (down && trim != -MOST_TRIM) stepped = trim - 9'sd1;
        else stepped = trim;
    endfunction

    function signed [13:0] widened(input [9:0] code);
        widened = $signed({ {4{code[9]}}, code});
    endfunction

    reg [BLOCK_BITS-1:0] elapsed;
    reg                  block_end;
    always @(posedge clk) begin
        elapsed   <= adapt && !rst ? elapsed + 1'b1 : {BLOCK_BITS{1'b0}};
        block_end <= adapt && &elapsed;
    end

    wire signed [LEVEL_BITS-1:0]  levels [0:3];
    wire signed [ENERGY_BITS-1:0] energies [0:3];

    genvar phase, place;
    generate
        for (phase = 0; phase < 4; phase = phase + 1) begin : g_phase
            // The mean takes all eight of the core's samples in a word, and the energy one.
            wire signed [9:0] previous = $signed(corrected[10*(phase+3) +: 10]);
            wire signed [9:0] present  = $signed(corrected[10*(phase+4) +: 10]);
            wire signed [9:0] next     = $signed(corrected[10*(phase+5) +: 10]);
            reg  signed [13:0] early_sum, late_sum, sum;
            reg  signed [20:0] square, neighbours, teager;
            reg  signed [LEVEL_BITS-1:0]  level;
            reg  signed [ENERGY_BITS-1:0] energy;
            wire restart = block_end || !adapt;

            always @(posedge clk) begin
                early_sum  <= (widened(corrected[10*phase +: 10]) + widened(corrected[10*(phase+4) +: 10]))
                            + (widened(corrected[10*(phase+8) +: 10]) + widened(corrected[10*(phase+12) +: 10]));
                late_sum   <= (widened(corrected[10*(phase+16) +: 10]) + widened(corrected[10*(phase+20) +: 10]))
                            + (widened(corrected[10*(phase+24) +: 10]) + widened(corrected[10*(phase+28) +: 10]));
                sum        <= early_sum + late_sum;
                square     <= present * present;
                neighbours <= previous * next;
                teager     <= square - neighbours;
                level      <= level + $signed({ {BLOCK_BITS{sum[13]}}, sum});
                energy     <= energy + $signed({ {BLOCK_BITS{teager[20]}}, teager});
                if (restart) begin
                    level  <= $signed({LEVEL_BITS{1'b0}});
                    energy <= $signed({ENERGY_BITS{1'b0}});
                end
            end

            assign levels[phase]   = level;
            assign energies[phase] = energy;

            // Core A is compared with itself, so its trims stay zero.
            reg signed [8:0] offset, gain;
            always @(posedge clk) begin
                if (block_end) offset <= stepped(offset, level < levels[0], level > levels[0]);
                if (block_end && energies[0] >= QUIET)
                    gain <= stepped(gain, energy < energies[0], energy > energies[0]);
                if (rst || phase == 0) begin
                    offset <= 9'sd0;
                    gain   <= 9'sd0;
                end
            end

            for (place = phase; place < 32; place = place + 4) begin : g_sample
                wire signed [9:0]  code = $signed(raw[10*place +: 10]);
                reg  signed [22:0] product, shifted;
                wire        [10:0] whole;
                wire        [11:0] unused_fraction;
                assign {whole, unused_fraction} = $unsigned(product + shifted);

                always @(posedge clk) begin
                    product <= code * $signed({gain[8], gain});
                    // Twelve bits after the point, with a half for rounding.
                    shifted <= $signed({code[9], code, HALF} + { {5{offset[8]}}, offset, 9'd0});
                    corrected[10*place +: 10] <= whole[10] == whole[9] ? whole[9:0] : {whole[10], {9{whole[9]}}};
                end
            end
        end
    endgenerate
endmodule

`default_nettype wire
