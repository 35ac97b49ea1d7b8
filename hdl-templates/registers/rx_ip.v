{% extends "registers/module.v" %}
{%- block purpose %}
// Wraps {{ block.name }}_rx_axi as an IP catalogue expects it: with aclk, with the active-low aresetn, and
// with each tdata a whole number of bytes. It adds no latency.
//
// The padding is in the highest bits. It is ignored on an input, and zero on an output. aresetn must
// be synchronous to aclk.
{%- endblock %}
{%- block body %}
    (* X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 aclk CLK" *)
    (* X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF {{ block.buses().join(":") }}, ASSOCIATED_RESET aresetn" *)
    input wire aclk,
    (* X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 aresetn RST" *)
    (* X_INTERFACE_PARAMETER = "POLARITY ACTIVE_LOW" *)
    input wire aresetn
{%- for port in block.ip_ports().into_iter().skip(2) %},
    {{ port.declaration() }}
{%- endfor %}
);
{%- for port in block.ports() %}
{%- let spare = self::padding(port) %}
{%- if spare > 0 %}
{%- let bits = "[{}:{}]"|format(port.width() + spare - 1, port.width()) %}
{%- if port.direction == Direction::Input %}
    wire unused_{{ port.name }} = &{{ port.name }}{{ bits }};
{%- else %}
    assign {{ port.name }}{{ bits }} = {{ spare }}'d0;
{%- endif %}
{%- endif %}
{%- endfor %}

    {{ block.name }}_rx_axi u_rx (
        .clk(aclk),
        .rst(!aresetn)
{%- for port in block.ports().into_iter().skip(2) %},
        .{{ port.name }}({{ port.name }}{% if self::padding(port) > 0 %}[{{ port.width() - 1 }}:0]{% endif %})
{%- endfor %}
    );
{%- endblock %}
