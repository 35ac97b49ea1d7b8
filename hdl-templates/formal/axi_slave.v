// The AXI4-Lite slave's promises. Nothing is assumed of the master or the registers, only a first reset.
module axi_slave_proof (
    input wire clk, reset,
    input wire [11:0] awaddr, araddr,
    input wire [31:0] wdata, value,
    input wire [3:0] wstrb,
    input wire awvalid, wvalid, bready, arvalid, rready, readable, writable,
    output wire awready, wready, bvalid, arready, rvalid, read, write,
    output wire [1:0] bresp, rresp,
    output wire [31:0] rdata
);
    localparam [1:0] OKAY = 2'b00, SLVERR = 2'b10;
    // An access takes six clocks, and may wait for one of the other kind.
    localparam LONGEST_WAIT = 12;

    reg started = 1'b0;
    always @(posedge clk) started <= 1'b1;
    wire rst = reset || !started;

    deeplane_axi_slave dut (
        .clk(clk), .rst(rst),
        .s_axi_awaddr(awaddr), .s_axi_awvalid(awvalid), .s_axi_awready(awready),
        .s_axi_wdata(wdata), .s_axi_wstrb(wstrb), .s_axi_wvalid(wvalid), .s_axi_wready(wready),
        .s_axi_bresp(bresp), .s_axi_bvalid(bvalid), .s_axi_bready(bready),
        .s_axi_araddr(araddr), .s_axi_arvalid(arvalid), .s_axi_arready(arready),
        .s_axi_rdata(rdata), .s_axi_rresp(rresp), .s_axi_rvalid(rvalid), .s_axi_rready(rready),
        .address(), .value(value), .readable(readable), .writable(writable),
        .read(read), .write(write), .write_data()
    );

    // Requests less responses; the accesses made for the open ones; the clocks that those have waited.
    reg [1:0] open_aw, open_w, open_ar, writes, reads;
    reg [3:0] write_wait, read_wait;
    wire b_taken = bvalid && bready, r_taken = rvalid && rready;
    always @(posedge clk) begin
        open_aw <= open_aw + (awvalid && awready) - b_taken;
        open_w <= open_w + (wvalid && wready) - b_taken;
        open_ar <= open_ar + (arvalid && arready) - r_taken;
        writes <= b_taken ? 2'd0 : writes + write;
        reads <= r_taken ? 2'd0 : reads + read;
        write_wait <= open_aw && open_w && !bvalid ? write_wait + 4'd1 : 4'd0;
        read_wait <= open_ar && !rvalid ? read_wait + 4'd1 : 4'd0;
        if (rst) {open_aw, open_w, open_ar, writes, reads, write_wait, read_wait} <= 0;
    end

    reg was_reset, b_stalled, r_stalled;
    reg [1:0] last_bresp, last_rresp;
    reg [31:0] last_rdata;
    always @(posedge clk) begin
        was_reset <= rst;
        b_stalled <= !rst && bvalid && !bready;
        r_stalled <= !rst && rvalid && !rready;
        {last_bresp, last_rresp, last_rdata} <= {bresp, rresp, rdata};
    end

    always @* if (started) begin
        if (was_reset) assert (!bvalid && !rvalid);

        // A response holds, unchanged, until it is taken.
        if (b_stalled) assert (bvalid && bresp == last_bresp);
        if (r_stalled) assert (rvalid && rresp == last_rresp && rdata == last_rdata);

        // A channel is ready exactly while it has no open request.
        assert (open_aw == !awready && open_w == !wready && open_ar == !arready);

        // No response comes without a request, and each request gets its own in time.
        if (bvalid) assert (open_aw == 1 && open_w == 1);
        if (rvalid) assert (open_ar == 1);
        assert (write_wait <= LONGEST_WAIT && read_wait <= LONGEST_WAIT);

        // A request touches the registers once, and a refused write not at all.
        assert (writes == (bvalid && bresp == OKAY) && reads == rvalid);
        assert ((bresp == OKAY || bresp == SLVERR) && (rresp == OKAY || rresp == SLVERR));
    end
endmodule
