// A transmitter and a receiver in a closed loop, with a noisy fibre each way.

/* verilator lint_off DECLFILENAME */
module {{ top }}_fiber #(parameter FROM = 1, TO = 1) (
    input wire clk,
    input wire rst,
    input wire [{{ axes }} * FROM - 1:0] sent,
    input wire sent_valid,
    input wire [{{ axes }} * TO - 1:0] noise,
    output wire [{{ axes }} * TO - 1:0] received,
    output wire received_valid
);
    reg [{{ axes }} * FROM:0] light [0:{{ delay - 1 }}];
    reg is_lit;
    integer place;
    always @(posedge clk) begin
        light[place] <= {sent_valid, sent};
        place <= rst || place == {{ delay - 1 }} ? 0 : place + 1;
        is_lit <= !rst && (is_lit || place == {{ delay - 1 }});
    end
    wire [{{ axes }} * FROM:0] arriving = is_lit ? light[place] : 0;
    assign received_valid = arriving[{{ axes }} * FROM];

    genvar axis;
    generate
        for (axis = 0; axis < {{ axes }}; axis = axis + 1) begin : g_axis
            wire [FROM-1:0] signal = arriving[axis * FROM +: FROM];
            wire [TO-1:0] added = noise[axis * TO +: TO];
            wire [TO:0] sum = ({ {(TO - FROM + 1){signal[FROM-1]}}, signal} << (TO - FROM)) + {added[TO-1], added};
            wire clips = sum[TO] != sum[TO-1];
            assign received[axis * TO +: TO] = clips ? {sum[TO], {(TO - 1){!sum[TO]}}} : sum[TO-1:0];
        end
    endgenerate
endmodule

module {{ top }} (
    input wire clk
{%- for port in ports.iter().skip(1) %},
    {% if port.direction == Direction::Input %}input{% else %}output{% endif %} wire [{{ port.width() - 1 }}:0] {{ port.name }}
{%- endfor %}
);
{%- for (prefix, rtl) in cores %}
    {{ rtl.top }} u_{{ prefix }} (
        .clk(clk),
        .rst(rst)
{%- for port in rtl.ports.iter().skip(2) %},
        .{{ port.name }}({{ prefix }}_{{ port.name }})
{%- endfor %}
    );
{% endfor %}
    {{ top }}_fiber #({{ converter_bits }}, {{ converter_bits }}) u_forward (
        clk, rst, tx_m_axis_tdata, tx_m_axis_tvalid, forward_noise, rx_s_axis_tdata, rx_s_axis_tvalid
    );
    {{ top }}_fiber #({{ converter_bits }}, {{ echo_bits }}) u_return (
        clk, rst, rx_return_tdata, rx_return_tvalid, return_noise, tx_return_tdata, tx_return_tvalid
    );
endmodule
