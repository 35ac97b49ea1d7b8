{% extends "registers/module.v" %}
{%- block purpose %}
// The receiver with its registers on AXI4-Lite. The streams and `locked` are those of {{ block.name }}_rx,
// with the same latency. registers/{{ block.name }}_registers.md describes the registers.
//
// Everything runs on clk; rst is synchronous and active high. The bus needs no samples to work.
{%- if block.has_board %}
// board_status and adc_status must be synchronous to clk. restart_board is high for one clock.
{%- endif %}
{%- endblock %}
{%- block body %}
    (* X_INTERFACE_INFO = "xilinx.com:signal:clock:1.0 clk CLK" *)
    (* X_INTERFACE_PARAMETER = "ASSOCIATED_BUSIF {{ block.buses().join(":") }}, ASSOCIATED_RESET rst" *)
    input wire clk,
    (* X_INTERFACE_INFO = "xilinx.com:signal:reset:1.0 rst RST" *)
    (* X_INTERFACE_PARAMETER = "POLARITY ACTIVE_HIGH" *)
    input wire rst
{%- for port in block.ports().into_iter().skip(2) %},
    {{ port.declaration() }}
{%- endfor %}
);
    wire [11:0] address;
    wire [31:0] value, write_data;
    wire readable, writable, read, write;
{%- for port in block.field_ports() %}
    {{ port.wire() }};
{%- endfor %}

    {{ block.name }}_axi_slave u_bus (
        .clk(clk), .rst(rst),
{%- for port in block.bus %}
        .{{ port.name }}({{ port.name }}),
{%- endfor %}
        .address(address), .value(value), .readable(readable), .writable(writable),
        .read(read), .write(write), .write_data(write_data)
    );

    {{ block.name }}_registers u_registers (
        .clk(clk), .rst(rst),
{%- for port in block.field_ports() %}
        .{{ port.name }}({{ port.name }}),
{%- endfor %}
        .address(address), .value(value), .readable(readable), .writable(writable),
        .read(read), .write(write), .write_data(write_data)
    );

    wire receiver_rst = rst || command_reset;
{%- for port in block.inner_ports() %}
    {{ port.wire() }};
{%- endfor %}
{%- for port in block.receiver if port.is_signed() %}
    wire signed [{{ port.width() - 1 }}:0] {{ port.connection() }};
{%- if port.direction == Direction::Input %}
    assign {{ port.connection() }} = $signed({{ port.name }});
{%- else %}
    assign {{ port.name }} = $unsigned({{ port.connection() }});
{%- endif %}
{%- endfor %}

    {{ block.name }}_rx u_rx (
        .clk(clk),
        .rst(receiver_rst)
{%- for port in block.receiver.iter().skip(2) %},
        .{{ port.name }}({{ port.connection() }})
{%- endfor %}
    );

    assign status_locked = locked;
    assign status_inverted = inverted;
    assign status_decision_directed = decision_directed;
    assign status_loading = tune_load;
    assign status_sample_phase = { {{- 8 - block.receiver_width("sample_phase") }}'d0, sample_phase};
    assign error_power_value = error_power;
{%- if block.receiver_width("clock_tone") > 0 %}
    assign status_no_clock_tone = !clock_tone;
{%- endif %}
{%- if block.is_tracking %}
    assign clock_offset_value = { {16{clock_offset_ppm[15]}}, clock_offset_ppm};
{%- endif %}
{%- if block.has_board %}
{%- for register in [map::BOARD_STATUS, map::ADC_STATUS] %}
{%- for field in register.fields %}
    assign {{ field.signal() }} = {{ register.name }}[{{ field.bits() }}];
{%- endfor %}
{%- endfor %}
    wire unused_status = &{board_status, adc_status};
    assign loopback = board_control_loopback;
    assign restart_board = command_restart_board;
{%- endif %}
{%- let score = block.receiver_width("tune_header") %}

    assign tune_freeze = adaptation_freeze;
    assign tune_step = adaptation_step;
{%- if score > 0 %}
    assign tune_handover = handover_threshold_value;
    assign tune_lock = lock_threshold_value;
    assign tune_header = header_threshold_value[{{ score - 1 }}:0] | { {{- score }}{|header_threshold_value[15:{{ score }}]}};
{%- endif %}
{%- for counter in ["bit", "error", "frame"] %}

    {{ block.name }}_counter_latch u_{{ counter }}s (
        .clk(clk), .rst(receiver_rst), .count({{ counter }}_count),
        .low({{ counter }}s_low_value), .low_read({{ counter }}s_low_read), .high({{ counter }}s_high_value),
        .latch(command_latch), .latched({latched_{{ counter }}s_high_value, latched_{{ counter }}s_low_value})
    );
{%- endfor %}

    {{ block.name }}_coefficient_bank u_bank (
        .clk(clk), .rst(rst), .index(coefficient_index_value), .value(coefficient_value),
        .write(coefficient_written), .write_data(coefficient_value_next),
        .fetch(command_fetch), .load(command_load),
        .in_use(coefficients), .bank(tune_coefficients), .loading(tune_load)
    );

    {{ block.name }}_snapshot u_snapshot (
        .clk(clk), .rst(rst),
        .samples(s_axis_tdata), .valid(s_axis_tvalid), .frame_ends(m_axis_tvalid && m_axis_tlast),
        .start_now(command_snapshot_now), .start_on_frame(command_snapshot_on_frame),
        .length(snapshot_length_value),
        .done(snapshot_status_done), .waiting(snapshot_status_waiting), .taken(snapshot_status_words),
        .seek(snapshot_index_written),
        .seek_word(snapshot_index_word_next), .seek_part(snapshot_index_part_next),
        .advance(snapshot_data_read), .word(snapshot_index_word), .part(snapshot_index_part),
        .data(snapshot_data_value)
    );
{%- endblock %}
