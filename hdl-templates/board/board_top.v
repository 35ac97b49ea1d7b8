// Module {{ name }}_board_top
//
// The receiver on a VC707 with an FMC126 on FMC1. From power-up it brings the card up, trains the
// ADC's lanes, and receives. The serial port reaches its registers, with or without a card.
//
// sys_clk, 200 MHz, runs the bring-up. All else runs on clk, 156.25 MHz: the ADC's clock when there
// is one, and else the board's user clock.
//
//   led[0]     blinks with clk
//   led[1]     the card gives live samples
//   led[2]     the receiver is locked
//   led[7:3]   the bring-up's failure code; 0 is none
//
// adc_clk and adc_data are in the order of the cores A, B, C, D; a data index is 10 x core + bit.
// The parameters are for simulation, to shorten the waits.
//
{% include "board/shell_header.v" %}

module {{ name }}_board_top #(
    parameter [15:0] UART_DIVISOR = 16'd{{ divisor }},
    parameter [11:0] CLOCKS_PER_TICK = 12'd500,
    parameter [11:0] TICKS_PER_MS = 12'd400,
    parameter integer DWELL = 64,
    parameter integer BLOCK_BITS = 12
) (
    input  wire        sysclk_p,
    input  wire        sysclk_n,
    input  wire        user_clock_p,
    input  wire        user_clock_n,
    input  wire        cpu_reset,
    output reg  [7:0]  led,
    input  wire        uart_rx,
    output wire        uart_tx,
    inout  wire        i2c_scl,
    inout  wire        i2c_sda,
    output wire        i2c_mux_reset_n,
    output wire        fan_pwm,
    input  wire [3:0]  adc_clk_p,
    input  wire [3:0]  adc_clk_n,
    input  wire [39:0] adc_data_p,
    input  wire [39:0] adc_data_n,
    output wire        adc_sync_p,
    output wire        adc_sync_n
);
    assign i2c_mux_reset_n = 1'b1;
    assign fan_pwm = 1'b1;

    // The core, 0 to 3 for A to D, that gives clk. It follows from board.pin_map, so set that too
    // when you generate this file again.
    localparam integer CLOCK_CORE = {{ clock_core }};

    // The board's two clocks. local_clk has no buffer but the one that switches clk.
    wire sys_clk_pad, sys_clk, local_clk;
    IBUFDS u_sys_clk_pad (.I(sysclk_p), .IB(sysclk_n), .O(sys_clk_pad));
    BUFG u_sys_clk (.I(sys_clk_pad), .O(sys_clk));
    IBUFDS u_local_clk_pad (.I(user_clock_p), .IB(user_clock_n), .O(local_clk));

    // Configuration, the button and the host each start everything afresh.
    wire clk, rst, restart;
    reg restart_toggle;
    initial restart_toggle = 1'b0;
    always @(posedge clk) if (restart && !rst) restart_toggle <= !restart_toggle;

    (* ASYNC_REG = "TRUE" *) reg button_meta, button;
    (* ASYNC_REG = "TRUE" *) reg restart_meta, restart_now;
    reg restart_before;
    reg [6:0] settling;
    reg sys_rst;
    initial begin
        button_meta = 1'b0;
        button = 1'b0;
        restart_meta = 1'b0;
        restart_now = 1'b0;
        restart_before = 1'b0;
        settling = 7'd0;
        sys_rst = 1'b1;
    end
    always @(posedge sys_clk) begin
        {button, button_meta} <= {button_meta, cpu_reset};
        {restart_before, restart_now, restart_meta} <= {restart_now, restart_meta, restart_toggle};
        if (button || restart_now != restart_before) settling <= 7'd0;
        else if (!settling[6]) settling <= settling + 7'd1;
        sys_rst <= !settling[6];
    end

    // The card.
    wire scl_low, sda_low, adc_sync;
    assign i2c_scl = scl_low ? 1'b0 : 1'bz;
    assign i2c_sda = sda_low ? 1'b0 : 1'bz;
    OBUFDS u_sync_pad (.I(adc_sync), .O(adc_sync_p), .OB(adc_sync_n));

    wire phy_reset, train_lanes, train_cores, run, phy_ready, train_done, train_failed, ready;
    wire [3:0] clocks_alive;
    wire [1:0] fault_kind;
    wire [5:0] fault_lane;
    wire [7:0] step, failure, detail;
    wire [2:0] retries;
    {{ name }}_bringup #(.CLOCKS_PER_TICK(CLOCKS_PER_TICK), .TICKS_PER_MS(TICKS_PER_MS)) u_bringup (
        .clk(sys_clk), .rst(sys_rst),
        .scl_in(i2c_scl), .sda_in(i2c_sda), .scl_low(scl_low), .sda_low(sda_low),
        .adc_sync(adc_sync),
        .phy_reset(phy_reset), .train_lanes(train_lanes), .train_cores(train_cores), .run(run),
        .clocks_alive(clocks_alive), .phy_ready(phy_ready),
        .train_done(train_done), .train_failed(train_failed),
        .fault_kind(fault_kind), .fault_lane(fault_lane),
        .step(step), .failure(failure), .detail(detail), .ready(ready), .retries(retries)
    );

    wire [319:0] adc_samples;
    wire adc_valid;
    wire [31:0] adc_status;
    {{ name }}_adc_interface #(.CLOCK_CORE(CLOCK_CORE), .DWELL(DWELL), .BLOCK_BITS(BLOCK_BITS)) u_adc (
        .sys_clk(sys_clk), .sys_rst(sys_rst), .local_clk(local_clk),
        .adc_clk_p(adc_clk_p), .adc_clk_n(adc_clk_n),
        .adc_data_p(adc_data_p), .adc_data_n(adc_data_n),
        .phy_reset(phy_reset), .train_lanes(train_lanes), .train_cores(train_cores), .run(run),
        .clocks_alive(clocks_alive), .phy_ready(phy_ready),
        .train_done(train_done), .train_failed(train_failed),
        .fault_kind(fault_kind), .fault_lane(fault_lane),
        .clk(clk), .rst(rst), .samples(adc_samples), .valid(adc_valid), .adc_status(adc_status)
    );

    wire [27:0] board_status;
    {{ name }}_status_crossing #(.WIDTH(28)) u_status (
        .from_clk(sys_clk), .from_word({retries, ready, detail, failure, step}),
        .to_clk(clk), .to_word(board_status)
    );

    // The receiver. Its payload is for a design of your own to take from here.
    wire [319:0] samples;
    wire valid, loopback, locked;
    {{ name }}_loopback u_loopback (
        .clk(clk), .rst(rst), .enable(loopback),
        .adc_samples(adc_samples), .adc_valid(adc_valid), .samples(samples), .valid(valid)
    );

    wire [{{ slots * symbol_bits - 1 }}:0] payload;
    wire [{{ slots - 1 }}:0] payload_slots;
    wire payload_valid, payload_last;
    wire unused_payload = &{1'b0, payload, payload_slots, payload_valid, payload_last};
{%- if has_reference_port && is_tracked %}
    wire unused_reference_ready;
{%- endif %}
{%- if codewords > 0 %}
    wire [{{ codewords - 1 }}:0] unused_failed;
    wire [63:0] unused_corrected, unused_uncorrectable;
{%- endif %}

    wire [11:0] awaddr, araddr;
    wire [31:0] wdata, rdata;
    wire [1:0] bresp, rresp;
    wire awvalid, awready, wvalid, wready, bvalid, arvalid, arready, rvalid;
    {{ name }}_rx_axi u_rx (
        .clk(clk), .rst(rst),
        .s_axis_tdata(samples), .s_axis_tvalid(valid),
        .m_axis_tdata(payload), .m_axis_tvalid(payload_valid),
        .m_axis_tuser(payload_slots), .m_axis_tlast(payload_last), .locked(locked),
{%- if codewords > 0 %}
        .fec_failed(unused_failed), .fec_corrected_count(unused_corrected),
        .fec_uncorrectable_count(unused_uncorrectable),
{%- endif %}
{%- if has_reference_port %}
        .reference_tdata({{ slots * symbol_bits }}'d0), .reference_tvalid(1'b0),
{%- if is_tracked %} .reference_tready(unused_reference_ready),{% endif %}
{%- endif %}
        .s_axi_awaddr(awaddr), .s_axi_awvalid(awvalid), .s_axi_awready(awready),
        .s_axi_wdata(wdata), .s_axi_wstrb(4'hF), .s_axi_wvalid(wvalid), .s_axi_wready(wready),
        .s_axi_bresp(bresp), .s_axi_bvalid(bvalid), .s_axi_bready(1'b1),
        .s_axi_araddr(araddr), .s_axi_arvalid(arvalid), .s_axi_arready(arready),
        .s_axi_rdata(rdata), .s_axi_rresp(rresp), .s_axi_rvalid(rvalid), .s_axi_rready(1'b1),
        .board_status({4'd0, board_status}), .adc_status(adc_status),
        .loopback(loopback), .restart_board(restart)
    );

    {{ name }}_uart_bridge #(.DIVISOR(UART_DIVISOR)) u_bridge (
        .clk(clk), .rst(rst), .uart_rx(uart_rx), .uart_tx(uart_tx),
        .m_axi_awaddr(awaddr), .m_axi_awvalid(awvalid), .m_axi_awready(awready),
        .m_axi_wdata(wdata), .m_axi_wvalid(wvalid), .m_axi_wready(wready),
        .m_axi_bresp(bresp), .m_axi_bvalid(bvalid),
        .m_axi_araddr(araddr), .m_axi_arvalid(arvalid), .m_axi_arready(arready),
        .m_axi_rdata(rdata), .m_axi_rresp(rresp), .m_axi_rvalid(rvalid)
    );

    reg [26:0] heartbeat;
    initial heartbeat = 27'd0;
    always @(posedge clk) begin
        heartbeat <= heartbeat + 27'd1;
        led <= {board_status[12:8], locked, board_status[24], heartbeat[26]};
    end
endmodule

`default_nettype wire
