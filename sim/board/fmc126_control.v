// fmc126_control
//
// A behavioural model of what bring-up talks to: the VC707's I2C switch and, on the FMC126, the
// I2C-to-SPI bridge, the CPLD, the AD9517 and the ADC's registers. A busy bridge does not
// acknowledge. A message that the card would misread, or one out of order, ends the simulation.
// The ADC's reset values are not known: those here are made up, with undocumented bits set.
//
// Plusargs
//   +no_mux, +no_card           nothing answers there
//   +bridge=N                   the bridge is at 0x28 + N
//   +bridge_dies=N              it falls silent after N transfers on SPI
//   +no_pll_lock
//   +clock_id=HEX, +adc_id=HEX
//   +adc_deaf                   the ADC ignores writes

`timescale 1ns / 1ps
`default_nettype none

module fmc126_control #(
    // In periods of clk, and far shorter than on a card.
    parameter SPI_BYTE_CLOCKS = 60,
    parameter PLL_LOCK_CLOCKS = 3000
) (
    input wire clk,
    input wire scl,
    input wire sda,
    input wire mux_reset_n,
    output reg sda_low,
    output wire adc_running,
    output wire adc_test_enable,
    output wire adc_flashing
);
    localparam [15:0] CONTROL_AT_RESET = 16'h0240, CONTROL_UNDOCUMENTED = 16'hEA40;

    reg no_mux, no_card, no_pll_lock, adc_deaf;
    integer slot, transfers_left;
    reg [7:0] clock_id;
    reg [15:0] adc_id;
    initial begin
        no_mux = $test$plusargs("no_mux") != 0;
        no_card = $test$plusargs("no_card") != 0;
        no_pll_lock = $test$plusargs("no_pll_lock") != 0;
        adc_deaf = $test$plusargs("adc_deaf") != 0;
        if (!$value$plusargs("bridge=%d", slot)) slot = 0;
        if (!$value$plusargs("bridge_dies=%d", transfers_left)) transfers_left = -1;
        if (!$value$plusargs("clock_id=%h", clock_id)) clock_id = 8'h51;
        if (!$value$plusargs("adc_id=%h", adc_id)) adc_id = 16'h0418;
        sda_low = 1'b0;
    end

    task refuse(input [8*64-1:0] reason);
        $fatal(1, "fmc126_control: %0s", reason);
    endtask

    // The CPLD.
    reg [7:0] cpld = 8'h60;
    wire clock_chip_reset = cpld[5], adc_reset = cpld[6];

    // The AD9517. Writes wait in `staged` for the commit.
    reg [7:0] staged[0:1023];
    reg reads_back = 1'b0, makes_adc_clock = 1'b0;
    integer lock_wait = 0, index;
    wire locked = makes_adc_clock && lock_wait == 0 && cpld[2:0] == 3'd6 && !no_pll_lock;

    // The ADC.
    reg [15:0] control = CONTROL_AT_RESET, pattern = 16'd0, sync_delay = 16'd0;
    assign adc_running = locked && !adc_reset && cpld[4:3] == 2'd1 && control[8:0] == 9'h148;
    assign adc_test_enable = control[12];
    assign adc_flashing = pattern[0];

    // The bridge. `answer` holds what came back on SPI, the first byte highest.
    reg spi_mode_set = 1'b0;
    reg [23:0] answer = 24'd0;
    integer busy = 0;

    task cpld_frame(input [15:0] frame);
        if (frame[15]) answer = {8'hFF, frame[14:8] == 7'd0 ? cpld : 8'h00, 8'hFF};
        else if (frame[14:8] == 7'd0) begin
            if (adc_reset && !frame[6] && !locked) refuse("the ADC is released without its clock");
            cpld = frame[7:0];
            if (frame[6]) {control, pattern, sync_delay} = {CONTROL_AT_RESET, 32'd0};
            if (frame[5]) begin
                {reads_back, makes_adc_clock} = 2'b00;
                for (index = 0; index < 1024; index = index + 1) staged[index] = 8'h00;
            end
        end
    endtask

    task clock_chip_frame(input read, input [14:0] address, input [7:0] value);
        if (clock_chip_reset) refuse("the AD9517 is addressed in reset");
        else if (address > 15'h232) refuse("the AD9517 has no such register");
        else if (read) begin
            if (value != 8'hFF) refuse("a write to the AD9517 has the read bit set");
            if (reads_back && address == 15'h003) answer[7:0] = clock_id;
            else if (reads_back && address == 15'h01F) answer[7:0] = {7'd0, locked};
            else if (reads_back) answer[7:0] = staged[address[9:0]];
        end else if (address == 15'h003 || address == 15'h01F) begin
            refuse("a read-only register of the AD9517 is written");
        end else if (address == 15'h000) reads_back = value == 8'h99;
        else if (address == 15'h232 && value[0]) begin
            // The PLL is on, 100 MHz / R x (16 B + A) is 2.5 GHz, and OUT3 carries it undivided.
            makes_adc_clock = staged['h010][1:0] == 2'd0 && staged['h016] == 8'h05
                && staged['h01C] == 8'h87 && staged['h0F5] == 8'h0C && staged['h198] == 8'h02
                && staged['h011] != 8'd0
                && 16 * {16'd0, staged['h015], staged['h014]} + {24'd0, staged['h013]}
                    == 25 * {16'd0, staged['h012], staged['h011]};
            lock_wait = PLL_LOCK_CLOCKS;
        end else staged[address[9:0]] = value;
    endtask

    task adc_frame(input write, input [6:0] address, input [15:0] value);
        if (adc_reset) refuse("the ADC is addressed in reset");
        else if (!write) begin
            if (value != 16'hFFFF) refuse("a write to the ADC lacks the write bit");
            answer[15:0] = address == 7'h00 ? adc_id : address == 7'h01 ? control : pattern;
        end else if (address == 7'h01) begin
            if (((value ^ control) & CONTROL_UNDOCUMENTED) != 16'd0)
                refuse("undocumented bits of the ADC's control register are changed");
            if (!adc_deaf) control = value;
        end else if (address == 7'h05 && value < 16'd2) begin
            if (!adc_deaf) pattern = value;
        end else if (address == 7'h06 && value < 16'd16) begin
            if (!adc_deaf) sync_delay = value;
        end else refuse("this write to the ADC is not modelled");
    endtask

    // A message of the wrong length, as from a master that was reset, has no effect.
    task bridge_message(input integer length, input [31:0] bytes);
        if (length == 2 && bytes[31:24] == 8'hF0) spi_mode_set = bytes[23:18] == 6'd0;
        else if (length > 1) begin
            if (!spi_mode_set) refuse("SPI is used before mode 0 is set");
            answer = 24'hFFFFFF;
            busy = (length - 1) * SPI_BYTE_CLOCKS;
            transfers_left = transfers_left - 1;
            case (bytes[31:24])
                8'h01: if (length == 4) clock_chip_frame(bytes[23], bytes[22:8], bytes[7:0]);
                8'h02: if (length == 4) adc_frame(bytes[23], bytes[22:16], bytes[15:0]);
                8'h08: if (length == 3) cpld_frame(bytes[23:8]);
                default: refuse("the bridge has no such device");
            endcase
        end
    endtask

    // The I2C target, for both the switch and the bridge.
    localparam [2:0] IDLE = 0, ADDRESS = 1, MUX = 2, WRITE = 3, READ = 4, REFUSED = 5;
    reg [2:0] state = IDLE;
    reg [7:0] channels = 8'd0, shift = 8'd0;
    reg [31:0] message = 32'd0;
    reg [23:0] sending = 24'd0;
    reg scl_was = 1'b1, sda_was = 1'b1;
    integer pulses = 0, count = 0;

    task take_byte;
        case (state)
            ADDRESS: begin
                if (shift == {7'h74, 1'b0} && !no_mux && mux_reset_n) state = MUX;
                else if (shift[7:1] == 7'h28 + slot[6:0] && channels[1] && !no_card && busy == 0
                    && transfers_left != 0) state = shift[0] ? READ : WRITE;
                else state = REFUSED;
                sending = answer;
                sda_low <= state != REFUSED;
            end
            MUX, WRITE: begin
                if (count == 4) refuse("the message is too long");
                message[31-8*count-:8] = shift;
                count = count + 1;
                sda_low <= 1'b1;
            end
            REFUSED: refuse("a byte follows an address that was not acknowledged");
            default: sda_low <= 1'b0;
        endcase
    endtask

    always @(posedge clk) begin
        if (busy > 0) busy = busy - 1;
        if (lock_wait > 0) lock_wait = lock_wait - 1;
        if (!mux_reset_n) channels = 8'd0;
        if (scl && scl_was && sda != sda_was) begin
            if (sda && state == MUX && count > 0) channels = message[31:24];
            if (sda && state == WRITE) bridge_message(count, message);
            state = sda ? IDLE : ADDRESS;
            pulses = 0;
            count = 0;
        end else if (scl && !scl_was && state != IDLE) begin
            shift = {shift[6:0], sda};
            pulses = pulses + 1;
            if (pulses == 9 && state == READ && sda) state = IDLE;
        end else if (!scl && scl_was) begin
            if (pulses == 9) pulses = 0;
            sda_low <= 1'b0;
            if (pulses == 8) take_byte;
            else if (state == READ) begin
                sda_low <= !sending[23];
                sending = {sending[22:0], 1'b1};
            end
        end
        scl_was = scl;
        sda_was = sda;
    end
endmodule

`default_nettype wire
