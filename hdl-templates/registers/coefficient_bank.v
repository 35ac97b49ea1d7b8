{% extends "registers/module.v" %}
{%- block purpose %}
// A copy of the coefficients that the bus reads and writes one at a time, and that goes to or from
// the receiver as a whole. A value that is too large saturates. Past the last, an index reads 0.
{%- endblock %}
{%- block body %}
{%- let top = block.coefficient_bits * block.coefficients - 1 %}
    input wire clk,
    input wire rst,
    input wire [15:0] index,
    output reg [31:0] value,   // the coefficient at that index, a clock later
    input wire write,
    input wire [31:0] write_data,
    input wire fetch,
    input wire load,
    input wire [{{ top }}:0] in_use,
    output wire [{{ top }}:0] bank,
    output reg loading
);
    localparam COUNT = {{ block.coefficients }}, BITS = {{ block.coefficient_bits }};

    wire negative = write_data[31];
    wire fits = write_data[31:BITS-1] == {(33 - BITS){negative}};
    wire [BITS-1:0] saturated = fits ? write_data[BITS-1:0] : {negative, {(BITS - 1){!negative}} };

    wire [32*COUNT-1:0] extended;
    genvar k;
    generate
        for (k = 0; k < COUNT; k = k + 1) begin : entry
            reg [BITS-1:0] coefficient;
            always @(posedge clk) begin
                if (rst) coefficient <= {BITS{1'b0}};
                else if (fetch) coefficient <= in_use[BITS*k +: BITS];
                else if (write && {16'd0, index} == $unsigned(k)) coefficient <= saturated;
            end
            assign bank[BITS*k +: BITS] = coefficient;
            assign extended[32*k +: 32] = { {(32 - BITS){coefficient[BITS-1]}}, coefficient};
        end
    endgenerate

    always @(posedge clk) begin
        value <= {16'd0, index} < $unsigned(COUNT) ? extended[32*index +: 32] : 32'd0;
        // The receiver moves only with a word of samples, so a load lasts until it shows.
        loading <= !rst && (load || (loading && in_use != bank));
    end
{%- endblock %}
