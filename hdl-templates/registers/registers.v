{% extends "registers/module.v" %}
{%- block purpose %}
// The register map, with a port for each field that is not a constant of this design.
// registers/{{ block.name }}_registers.md says what the fields mean.
{%- endblock %}
{%- block body %}
    input wire clk,
    input wire rst,
{%- for port in block.field_ports() %}
    {{ port.declaration() }},
{%- endfor %}
    input wire [11:0] address,
    output reg [31:0] value,
    output reg readable,
    output reg writable,
    input wire read,
    input wire write,
    input wire [31:0] write_data
);
{%- for register in map::ALL %}
    localparam [11:0] {{ register.name|upper }} = 12'h{{ "{:03x}"|format(register.address) }};
{%- endfor %}
{% for register in map::ALL %}
{%- if block.acts_on_read(register) %}
    assign {{ register.name }}_read = read && address == {{ register.name|upper }};
{%- endif %}
{%- if register.access == Access::Shared %}
    assign {{ register.name }}_written = write && address == {{ register.name|upper }};
{%- for field in register.fields %}
    assign {{ field.signal() }}_next = write_data[{{ field.bits() }}];
{%- endfor %}
{%- endif %}
{%- endfor %}
{%- for register in map::ALL %}
{%- for field in block.live_fields(register) %}
{%- if register.access == Access::Setting || register.access == Access::Command %}

    reg {{ self::range(field.width()) }}{{ field.signal() }}_q;
    assign {{ field.signal() }} = {{ field.signal() }}_q;
    always @(posedge clk) begin
        if (rst) {{ field.signal() }}_q <= {{ field.width() }}'d0;
        else if (write && address == {{ register.name|upper }}) {{ field.signal() }}_q <= write_data[{{ field.bits() }}];
{%- if register.access == Access::Command %}
        else {{ field.signal() }}_q <= {{ field.width() }}'d0;
{%- endif %}
    end
{%- endif %}
{%- endfor %}
{%- endfor %}

    always @* begin
        value = 32'd0;
        readable = 1'b1;
        writable = 1'b0;
        case (address)
{%- for register in map::ALL %}
            {{ register.name|upper }}: begin
{%- if register.access != Access::Read %}
                writable = 1'b1;
{%- endif %}
{%- if register.access != Access::Command %}
{%- for field in register.fields %}
                value[{{ field.bits() }}] =
{%- if let Some(constant) = block.constant(field) %} {{ field.width() }}'d{{ constant }};  // {{ field.signal() }}
{%- else %} {{ field.signal() }};
{%- endif %}
{%- endfor %}
{%- endif %}
            end
{%- endfor %}
            default: readable = 1'b0;
        endcase
    end
{%- endblock %}
