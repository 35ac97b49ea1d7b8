// Module {{ name }}_adc_fifo
//
// Carries one core's words into clk, which has the same frequency and any phase, and delays them by
// `lag` samples.
//
// Both sides move on every clock. Reset puts the reader on the newest word that it knows to be
// written, and the Gray-coded write count then only serves to notice a slip. Whole words of lag are
// an offset of the read address, so they cost no logic.
//
//   written, delayed   8 x 10 bits, oldest lowest
//   slipped            the two clocks have drifted more than a word apart since rst
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_fifo (
    input  wire        word_clk,
    input  wire [79:0] written,
    input  wire        clk,
    input  wire        rst,
    input  wire [5:0]  lag,
    output reg  [79:0] delayed,
    output reg         slipped
);
    (* ram_style = "distributed" *) reg [79:0] words_held [0:15];
    reg  [3:0] write_count;
    reg  [3:0] gray_count_held;
    wire [3:0] next_count = write_count + 4'd1;
    initial begin
        write_count = 4'd0;
        gray_count_held = 4'd0;
    end

    always @(posedge word_clk) begin
        words_held[write_count] <= written;
        write_count             <= next_count;
        gray_count_held         <= next_count ^ (next_count >> 1);
    end

    wire [3:0] gray;
    {{ name }}_adc_synchronizer #(.WIDTH(4)) u_count (.clk(clk), .foreign(gray_count_held), .level(gray));

    reg  [3:0]   read_count;
    wire [3:0]   seen_count = {gray[3], ^gray[3:2], ^gray[3:1], ^gray[3:0]};
    wire [3:0]   waiting = seen_count - read_count;
    wire [3:0]   address = read_count - {1'b0, lag[5:3]};
    reg  [79:0]  word;
    reg  [69:0]  earlier;
    wire [149:0] window = {word, earlier};
    wire [7:0]   first_bit = 8'd10 * {5'd0, ~lag[2:0]};

    always @(posedge clk) begin
        read_count <= rst ? seen_count : read_count + 4'd1;
        // One word waits; a count that is sampled on its edge makes that none or two.
        slipped    <= !rst && (slipped || waiting > 4'd2);
        word       <= words_held[address];
        earlier    <= word[79:10];
        delayed    <= window[first_bit +: 80];
    end
endmodule

`default_nettype wire
