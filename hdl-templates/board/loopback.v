// Module {{ name }}_loopback
//
// Gives the receiver the ADC's samples or, with `enable`, the transmitter's test signal at half of
// full scale. It takes one clock.
//
{% include "board/shell_header.v" %}

module {{ name }}_loopback (
    input  wire         clk,
    input  wire         rst,
    input  wire         enable,
    input  wire [319:0] adc_samples,
    input  wire         adc_valid,
    output reg  [319:0] samples,
    output reg          valid
);
    wire [{{ lanes * symbol_bits - 1 }}:0] symbols;
    wire [{{ dac_samples * dac_bits - 1 }}:0] shaped;
    wire sending, ready, frame_start;
    {{ name }}_tx u_tx (
        .clk(clk),
        .rst(rst | !enable),
        .s_axis_tdata({{ input_slots * symbol_bits }}'d0),
        .s_axis_tvalid(1'b0),
        .s_axis_tready(ready),
        .symbols(symbols),
        .frame_start(frame_start),
        .m_axis_tdata(shaped),
        .m_axis_tvalid(sending)
    );

    wire [319:0] sent;
    genvar index;
{%- if is_shaped %}
    generate
        for (index = 0; index < 32; index = index + 1) begin : g_sample
            wire [{{ dac_bits + 8 }}:0] padded = {shaped[{{ dac_bits }}*index +: {{ dac_bits }}], 9'd0};
            assign sent[10*index +: 10] = {padded[{{ dac_bits + 8 }}], padded[{{ dac_bits + 8 }} -: 9]};
            wire unused_bits = &{1'b0, padded[{{ dac_bits - 1 }}:0]};
        end
    endgenerate
    wire unused = &{1'b0, ready, frame_start, symbols};
{%- else %}
    // The ADC's code for each PAM level, in two's complement.
    function [9:0] code_of(input [{{ symbol_bits - 1 }}:0] level);
        case (level)
{%- for code in level_codes %}
            {% if loop.last %}default{% else %}{{ symbol_bits }}'d{{ loop.index0 }}{% endif %}: code_of = 10'h{{ "{:03X}"|format(code) }};  // level {{ loop.index0 }}
{%- endfor %}
        endcase
    endfunction

    // Each level is held for its symbol.
    generate
        for (index = 0; index < 32; index = index + 1) begin : g_sample
            assign sent[10*index +: 10] = code_of(symbols[{{ symbol_bits }}*(index/{{ 32 / lanes }}) +: {{ symbol_bits }}]);
        end
    endgenerate
    wire unused = &{1'b0, ready, frame_start, shaped};
{%- endif %}

    always @(posedge clk) {samples, valid} <= enable ? {sent, sending} : {adc_samples, adc_valid};
endmodule

`default_nettype wire
