// The whole top level on a model of its board and card, from power-up. Its serial line is standard
// input and output. The plusargs are those of fmc126_control and ev10aq190_outputs.

`timescale 1ns / 1ps
`default_nettype none

module board_bench;
    // Clocks in a bit of the serial line, and the time after which a forgotten run ends by itself.
    localparam integer DIVISOR = 4;
    localparam real BIT_NS = DIVISOR * 6.4, LONGEST_NS = 50e6;

    import "DPI-C" function int from_host();
    import "DPI-C" function void to_host(input int value);

    reg sysclk = 1'b0, user_clock = 1'b0;
    always #2.5 sysclk = !sysclk;
    always #3.2 user_clock = !user_clock;
    initial begin
        repeat (50) #(LONGEST_NS / 50);
        $finish;
    end

    tri1 scl, sda;
    wire card_sda_low, mux_reset_n, running, test_enable, flashing, sync, uart_tx;
    wire [3:0] clk_p, clk_n;
    wire [39:0] data_p, data_n;
    reg uart_rx = 1'b1;
    assign sda = card_sda_low ? 1'b0 : 1'bz;

    deeplane_board_top #(
        .UART_DIVISOR(DIVISOR), .CLOCKS_PER_TICK(2), .TICKS_PER_MS(100), .DWELL(6), .BLOCK_BITS(6)
    ) u_top (
        .sysclk_p(sysclk), .sysclk_n(!sysclk), .user_clock_p(user_clock), .user_clock_n(!user_clock),
        .cpu_reset(1'b0), .led(), .fan_pwm(), .uart_rx(uart_rx), .uart_tx(uart_tx),
        .i2c_scl(scl), .i2c_sda(sda), .i2c_mux_reset_n(mux_reset_n),
        .adc_clk_p(clk_p), .adc_clk_n(clk_n), .adc_data_p(data_p), .adc_data_n(data_n),
        .adc_sync_p(sync), .adc_sync_n()
    );

    fmc126_control u_control (
        .clk(sysclk), .scl(scl), .sda(sda), .mux_reset_n(mux_reset_n), .sda_low(card_sda_low),
        .adc_running(running), .adc_test_enable(test_enable), .adc_flashing(flashing)
    );

    ev10aq190_outputs u_adc (
        .running(running), .test_enable(test_enable), .flashing(flashing), .sync(sync),
        .clk_p(clk_p), .clk_n(clk_n), .data_p(data_p), .data_n(data_n)
    );

    // The host's UART, which knows nothing of the FPGA's clock.
    integer sending, place;
    initial forever begin
        sending = from_host();
        for (place = 0; place < 10; place = place + 1) begin
            uart_rx = sending < 0 || place == 9 || (place > 0 && sending[place-1]);
            #(BIT_NS);
        end
    end

    reg [7:0] heard;
    initial forever begin
        @(negedge uart_tx) #(BIT_NS / 2);
        repeat (8) #(BIT_NS) heard = {uart_tx, heard[7:1]};
        #(BIT_NS) to_host({24'd0, heard});
    end
endmodule

`default_nettype wire
