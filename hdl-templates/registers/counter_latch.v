{% extends "registers/module.v" %}
{%- block purpose %}
// Shows a running 64-bit counter to a 32-bit bus, so that both halves are of one clock.
{%- endblock %}
{%- block body %}
    input wire clk,
    input wire rst,
    input wire [63:0] count,
    output wire [31:0] low,
    input wire low_read,
    output reg [31:0] high,    // as it was when the low half was read
    input wire latch,
    output reg [63:0] latched
);
    assign low = count[31:0];

    always @(posedge clk) begin
        if (low_read) high <= count[63:32];
        if (latch) latched <= count;
        if (rst) {high, latched} <= 96'd0;
    end
{%- endblock %}
