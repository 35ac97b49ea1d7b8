// Module {{ name }}_bringup_register
//
// A register of {{ name }}_bringup. sys_rst is synchronous and clears it.
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_bringup_register #(
    parameter WIDTH = 1
) (
    input wire sys_clk,
    input wire sys_rst,
    input wire [WIDTH-1:0] d,
    output reg [WIDTH-1:0] q
);
    always @(posedge sys_clk) q <= sys_rst ? {WIDTH{1'b0}} : d;
endmodule

`default_nettype wire
