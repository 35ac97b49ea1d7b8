// Module {{ name }}_adc_synchronizer
//
// Brings levels that are independent of each other, or one Gray count, into clk in two clocks.
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_adc_synchronizer #(
    parameter integer     WIDTH   = 1,
    parameter [WIDTH-1:0] INITIAL = {WIDTH{1'b0}}
) (
    input  wire             clk,
    input  wire [WIDTH-1:0] foreign,
    output wire [WIDTH-1:0] level
);
    (* ASYNC_REG = "TRUE" *) reg [WIDTH-1:0] level_meta;
    (* ASYNC_REG = "TRUE" *) reg [WIDTH-1:0] level_settled;
    initial begin
        level_meta = INITIAL;
        level_settled = INITIAL;
    end

    always @(posedge clk) begin
        level_meta    <= foreign;
        level_settled <= level_meta;
    end

    assign level = level_settled;
endmodule

`default_nettype wire
