// Module {{ name }}_bringup
//
// Takes an FMC126 from power-up to live samples: I2C switch, SPI bridge, CPLD, AD9517, ADC mode,
// SYNC and training. Those two are tried eight times; then, or at any other failure, it stops with
// the ADC interface in reset. rst, which is synchronous, starts it again.
//
// Parameters
//   CLOCKS_PER_TICK  a quarter of an I2C bit; 500 gives 100 kHz from 200 MHz. Every wait is
//                    counted in ticks, so a simulation can shorten them all: 2 is the least.
//   TICKS_PER_MS     ticks in a millisecond
//
// Port                         Meaning
//   scl_in, sda_in             the I2C lines, from any clock
//   scl_low, sda_low           pull the line low
//   adc_sync                   the ADC's SYNC
//   phy_reset .. run           levels to the ADC interface
//   clocks_alive .. fault_lane its answers, in clk
//   step, failure, detail      see deeplane's docs/reference/bring-up.md; failure 0 is none
//   ready                      live samples flow
//   retries                    how often SYNC and training have been begun again
//
{% include "inner_notice.v" %}

`timescale 1ns / 1ps
`default_nettype none

module {{ name }}_bringup #(
    parameter [11:0] CLOCKS_PER_TICK = 12'd500,
    parameter [11:0] TICKS_PER_MS = 12'd400
) (
    input wire clk,
    input wire rst,
    input wire scl_in,
    input wire sda_in,
    output wire scl_low,
    output wire sda_low,
    output wire adc_sync,
    output wire phy_reset,
    output wire train_lanes,
    output wire train_cores,
    output wire run,
    input wire [3:0] clocks_alive,
    input wire phy_ready,
    input wire train_done,
    input wire train_failed,
    input wire [1:0] fault_kind,
    input wire [5:0] fault_lane,
    output wire [7:0] step,
    output wire [7:0] failure,
    output wire [7:0] detail,
    output wire ready,
    output wire [2:0] retries
);
    (* ASYNC_REG = "TRUE" *) reg scl_meta, scl, sda_meta, sda;
    always @(posedge clk) begin
        {scl, scl_meta} <= {scl_meta, scl_in};
        {sda, sda_meta} <= {sda_meta, sda_in};
    end

    wire phy_released;
    assign phy_reset = !phy_released;

    {{ name }}_bringup_sequencer u_sequencer (
        .sys_clk(clk),
        .sys_rst(rst),
        .clocks_per_tick(CLOCKS_PER_TICK),
        .ticks_per_ms(TICKS_PER_MS),
        .scl(scl),
        .sda(sda),
        .scl_low(scl_low),
        .sda_low(sda_low),
        .levels({run, train_cores, train_lanes, phy_released, adc_sync}),
        .clocks_alive(clocks_alive),
        .phy_ready(phy_ready),
        .train_done(train_done),
        .train_failed(train_failed),
        .fault_kind(fault_kind),
        .fault_lane(fault_lane),
        .step(step),
        .failure(failure),
        .detail(detail),
        .ready(ready),
        .retries(retries)
    );
endmodule

`default_nettype wire
