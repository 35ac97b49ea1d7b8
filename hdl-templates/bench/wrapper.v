// Puts the ports of {{ top }} on two flat buses, each a whole number of bytes wide.
`timescale 1ns / 1ps

module {{ top }}_wrapper (
    input wire clk,
    input wire [{{ inputs.row_bytes() * 8 - 1 }}:0] stimulus,
    output wire [{{ outputs.row_bytes() * 8 - 1 }}:0] response
);
{%- for field in outputs.fields() %}
    wire [{{ field.port.width() - 1 }}:0] out_{{ field.port.name }};
{%- endfor %}

    {{ top }} dut (
        .clk(clk)
{%- for field in inputs.fields() %},
        .{{ field.port.name }}(stimulus[{{ field.high_bit() }}:{{ field.low_bit }}])
{%- endfor %}
{%- for field in outputs.fields() %},
        .{{ field.port.name }}(out_{{ field.port.name }})
{%- endfor %}
    );

    // The assignment fills the highest bits with zeros.
    assign response = {
        1'b0
{%- for field in outputs.fields().iter().rev() %},
        out_{{ field.port.name }}
{%- endfor %}
    };
endmodule

