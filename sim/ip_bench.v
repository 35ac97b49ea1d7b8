// Runs deeplane_rx_ip beside the deeplane_rx_axi that it wraps, and compares their outputs on every
// clock. The test in tests/cli/ip.rs writes ports.vh, which has the two instances and the tasks
// `draw`, for random inputs, and `compare`. Padding is random too.

`timescale 1ns / 1ps
`default_nettype none

module ip_bench;
    parameter WORDS = 1, WORD_BITS = 1;

    reg clk = 1'b0, rst = 1'b1;
    always #3.2 clk = !clk;

    `include "ports.vh"

    reg [WORD_BITS-1:0] words [0:WORDS-1];
    integer word, beats = 0, reads = 0, writes = 0;
    initial begin
        $readmemb("words.txt", words);
        for (word = 0; word < WORDS; word = word + s_axis_tvalid) begin
            draw;
            s_axis_tdata[WORD_BITS-1:0] = words[word];
            s_axis_tvalid = $random % 8 != 0;
            // Random writes and resets would keep the receiver from locking, so they come last.
            if (word < WORDS * 7 / 8) s_axi_awvalid = 1'b0;
            rst = word < 4 || (word > WORDS * 7 / 8 && $random % 32 == 0);
            @(negedge clk) compare;
            beats = beats + m_axis_tvalid;
            reads = reads + (s_axi_rvalid && s_axi_rresp == 2'b00);
            writes = writes + s_axi_bvalid;
        end
        $display("%0d %0d %0d", beats, reads, writes);
        $finish;
    end
endmodule

`default_nettype wire
