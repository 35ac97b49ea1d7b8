// Module {{ name }}_uart_receiver
//
// Takes bytes from a serial line: eight data bits, the lowest first, no parity and one stop bit.
// Each bit lasts DIVISOR clocks. `valid` is high for one clock; a byte with no stop bit is dropped.
//
{% include "board/shell_header.v" %}

module {{ name }}_uart_receiver #(
    parameter [15:0] DIVISOR = 16'd{{ divisor }}
) (
    input  wire       clk,
    input  wire       rst,
    input  wire       line,
    output reg  [7:0] data,
    output reg        valid
);
    localparam [3:0] IDLE = 4'd0, START = 4'd1, STOP = 4'd10;

    (* ASYNC_REG = "TRUE" *) reg line_meta, level;
    always @(posedge clk) {level, line_meta} <= {line_meta, line};

    // Each bit is read in its middle, counted from the edge of the start bit.
    reg [3:0] place;
    reg [15:0] clocks_left;
    always @(posedge clk) begin
        valid <= 1'b0;
        if (rst) begin
            place <= IDLE;
        end else if (place == IDLE) begin
            clocks_left <= (DIVISOR >> 1) - 16'd1;
            if (!level) place <= START;
        end else if (clocks_left != 16'd0) begin
            clocks_left <= clocks_left - 16'd1;
        end else begin
            clocks_left <= DIVISOR - 16'd1;
            if (place == STOP) valid <= level;
            else data <= {level, data[7:1]};
            place <= place == STOP || (place == START && level) ? IDLE : place + 4'd1;
        end
    end
endmodule

`default_nettype wire
