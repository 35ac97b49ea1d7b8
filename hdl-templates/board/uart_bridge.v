// Module {{ name }}_uart_bridge
//
// A serial line to an AXI4-Lite master. Numbers have their lowest byte first, but for the CRC.
//
//   Request   A5, command, tag, address (2), operand (4), CRC (2)
//   Reply     5A, tag, the words read (4 each), status, CRC (2)
//
// Command W writes the operand. R reads operand + 1 words, up to 256, from rising addresses, and F
// as many from one address. The status is 0, or the AXI error of any transfer. The CRC is that of
// all bytes before it: polynomial 1021, from FFFF, highest bit first.
//
// The latest eleven bytes are always tried as a request, so noise on the line needs no time-out.
//
{% include "board/shell_header.v" %}

module {{ name }}_uart_bridge #(
    parameter [15:0] DIVISOR = 16'd{{ divisor }}
) (
    input  wire        clk,
    input  wire        rst,
    input  wire        uart_rx,
    output wire        uart_tx,
    output wire [11:0] m_axi_awaddr,
    output reg         m_axi_awvalid,
    input  wire        m_axi_awready,
    output wire [31:0] m_axi_wdata,
    output reg         m_axi_wvalid,
    input  wire        m_axi_wready,
    input  wire [1:0]  m_axi_bresp,
    input  wire        m_axi_bvalid,
    output wire [11:0] m_axi_araddr,
    output reg         m_axi_arvalid,
    input  wire        m_axi_arready,
    input  wire [31:0] m_axi_rdata,
    input  wire [1:0]  m_axi_rresp,
    input  wire        m_axi_rvalid
);
    localparam [7:0] REQUEST = 8'hA5, REPLY = 8'h5A, WRITE = "W", READ = "R", DRAIN = "F";
    localparam [15:0] CRC_POLYNOMIAL = 16'h1021, CRC_START = 16'hFFFF;
    localparam [3:0] REQUEST_BYTES = 4'd11;
    localparam [2:0] IDLE = 3'd0, BEGIN = 3'd1, WAIT = 3'd2, STATUS = 3'd3, CHECK = 3'd4;

    function [15:0] crc_after(input [15:0] crc, input [7:0] next);
        integer index;
        begin
            crc_after = crc ^ {next, 8'h00};
            for (index = 0; index < 8; index = index + 1)
                crc_after = (crc_after << 1) ^ (crc_after[15] ? CRC_POLYNOMIAL : 16'h0000);
        end
    endfunction

    wire [7:0] received;
    wire arrived;
    {{ name }}_uart_receiver #(.DIVISOR(DIVISOR)) u_receiver (
        .clk(clk), .rst(rst), .line(uart_rx), .data(received), .valid(arrived)
    );

    // The oldest byte is the lowest. A request that comes during a reply is dropped.
    reg [87:0] latest;
    reg [3:0] checked;
    reg [15:0] request_crc;
    reg requested;
    wire [7:0] command = latest[15:8];
    wire well_formed = latest[7:0] == REQUEST && latest[39:36] == 4'd0
                    && (command == WRITE || command == READ || command == DRAIN);

    // The CRC takes a byte a clock, since all in one would be the design's longest path. It ends
    // before the next byte can arrive. Taken over a request's own CRC too, it is zero.
    always @(posedge clk) begin
        requested <= 1'b0;
        if (rst) begin
            {latest, checked} <= {88'd0, REQUEST_BYTES + 4'd1};
        end else if (arrived) begin
            {latest, checked, request_crc} <= {received, latest[87:8], 4'd0, CRC_START};
        end else if (checked <= REQUEST_BYTES) begin
            checked <= checked + 4'd1;
            if (checked == REQUEST_BYTES) requested <= well_formed && request_crc == 16'd0;
            else request_crc <= crc_after(request_crc, latest[{checked, 3'd0} +: 8]);
        end
    end

    // Each state runs once the bytes that the last one queued have gone.
    reg [31:0] queue;
    reg [2:0] queued;
    wire sender_ready;
    {{ name }}_uart_sender #(.DIVISOR(DIVISOR)) u_sender (
        .clk(clk), .rst(rst), .data(queue[7:0]), .valid(queued != 3'd0), .ready(sender_ready),
        .line(uart_tx)
    );

    reg [2:0] state;
    reg writes, advances;
    reg [11:0] address;
    reg [31:0] operand;
    reg [1:0] status;
    reg [15:0] reply_crc;
    assign {m_axi_awaddr, m_axi_araddr, m_axi_wdata} = {address, address, operand};

    always @(posedge clk) begin
        if (m_axi_awready) m_axi_awvalid <= 1'b0;
        if (m_axi_wready) m_axi_wvalid <= 1'b0;
        if (m_axi_arready) m_axi_arvalid <= 1'b0;

        if (rst) begin
            {state, queued, m_axi_awvalid, m_axi_wvalid, m_axi_arvalid} <= {IDLE, 3'd0, 3'b000};
        end else if (queued != 3'd0) begin
            if (sender_ready) begin
                {queue, queued} <= {8'h00, queue[31:8], queued - 3'd1};
                reply_crc <= crc_after(reply_crc, queue[7:0]);
            end
        end else case (state)
            IDLE: if (requested) begin
                {writes, advances} <= {command == WRITE, command == READ};
                {address, operand} <= {latest[35:24], latest[71:40]};
                {status, reply_crc} <= {2'b00, CRC_START};
                {queue, queued, state} <= {16'h0000, latest[23:16], REPLY, 3'd2, BEGIN};
            end
            BEGIN: begin
                {m_axi_awvalid, m_axi_wvalid, m_axi_arvalid} <= {writes, writes, !writes};
                state <= WAIT;
            end
            // Both response channels are always ready.
            WAIT: if (m_axi_bvalid) begin
                {status, state} <= {m_axi_bresp, STATUS};
            end else if (m_axi_rvalid) begin
                {queue, queued, status} <= {m_axi_rdata, 3'd4, status | m_axi_rresp};
                if (advances) address <= address + 12'd4;
                operand[7:0] <= operand[7:0] - 8'd1;
                state <= operand[7:0] == 8'd0 ? STATUS : BEGIN;
            end
            STATUS: {queue, queued, state} <= {30'd0, status, 3'd1, CHECK};
            default: {queue, queued, state} <= {16'h0000, reply_crc[7:0], reply_crc[15:8], 3'd2, IDLE};
        endcase
    end
endmodule

`default_nettype wire
