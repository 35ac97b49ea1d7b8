{% extends "registers/module.v" %}
{%- block purpose %}
// The AXI4-Lite handshake. It holds one write and one read, and serves them one at a time. A write's
// address and data may come in either order. No output depends on an input without a register.
//
// After one access, the next samples `value` five clocks later at the soonest, so what lies behind
// a register may take four clocks to follow an index.
{%- endblock %}
{%- block body %}
    input wire clk,
    input wire rst,
{%- for port in block.bus %}
    {{ port.declaration() }},
{%- endfor %}
    output reg [11:0] address,     // of the access in progress, in bytes and aligned
    input wire [31:0] value,       // the register there
    input wire readable,
    input wire writable,
    output wire read,              // `value` is taken on this clock
    output wire write,             // the register takes `write_data` on this clock
    output reg [31:0] write_data   // `value`, with the strobed bytes replaced
);
    localparam [1:0] OKAY = 2'b00, SLVERR = 2'b10;

    // A request is held until its response has been taken.
    reg has_write_address, has_write_data, has_read_address;
    reg [9:0] write_word, read_word;
    reg [31:0] data;
    reg [3:0] strobes;
    assign s_axi_awready = !has_write_address;
    assign s_axi_wready = !has_write_data;
    assign s_axi_arready = !has_read_address;
    wire unused_byte_offsets = &{s_axi_awaddr[1:0], s_axi_araddr[1:0]};

    always @(posedge clk) begin
        if (s_axi_awready) write_word <= s_axi_awaddr[11:2];
        if (s_axi_wready) {strobes, data} <= {s_axi_wstrb, s_axi_wdata};
        if (s_axi_arready) read_word <= s_axi_araddr[11:2];

        if (s_axi_awvalid) has_write_address <= 1'b1;
        if (s_axi_wvalid) has_write_data <= 1'b1;
        if (s_axi_arvalid) has_read_address <= 1'b1;
        if (rst || (s_axi_bvalid && s_axi_bready)) {has_write_address, has_write_data} <= 2'b00;
        if (rst || (s_axi_rvalid && s_axi_rready)) has_read_address <= 1'b0;
    end

    // An access walks through the stages: it samples in stage 3, and a write lands in stage 4.
    reg [4:0] stage;
    reg is_write, write_answered, read_answered, write_refused, read_refused;
    reg [31:0] read_data;
    wire write_waits = has_write_address && has_write_data && !write_answered;
    wire read_waits = has_read_address && !read_answered;
    wire idle = stage == 5'd0;
    wire [31:0] mask = { {8{strobes[3]}}, {8{strobes[2]}}, {8{strobes[1]}}, {8{strobes[0]}} };
    assign read = stage[3] && !is_write;
    assign write = stage[4] && !write_refused;

    always @(posedge clk) begin
        stage <= {stage[3] && is_write, stage[2:0], idle && (write_waits || read_waits)};
        if (idle) begin
            is_write <= write_waits;
            address <= {write_waits ? write_word : read_word, 2'b00};
        end
        if (stage[3] && is_write) begin
            write_data <= (data & mask) | (value & ~mask);
            write_refused <= !writable;
        end
        if (read) {read_refused, read_data} <= {!readable, value};

        write_answered <= stage[4] || (write_answered && !s_axi_bready);
        read_answered <= read || (read_answered && !s_axi_rready);
        if (rst) begin
            stage <= 5'd0;
            {write_answered, write_refused} <= 2'b00;
            {read_answered, read_refused, read_data} <= 34'd0;
        end
    end

    assign s_axi_bvalid = write_answered;
    assign s_axi_bresp = write_refused ? SLVERR : OKAY;
    assign s_axi_rvalid = read_answered;
    assign s_axi_rresp = read_refused ? SLVERR : OKAY;
    assign s_axi_rdata = read_data;
{%- endblock %}
