// The safety properties of frame control, for all inputs, idle clocks and resets.
//
// The only assumption is that a header ends in a lane that the synchroniser can report.

module frame_control_proof (
    input wire clk,
    input wire rst,
    input wire ce,
    input wire found,
    input wire certain,
    input wire signed [{{ block.end_lane.width() - 1 }}:0] end_lane,
    input wire [7:0] level,
    input wire converged,
    input wire clean,
    input wire diverged,
    input wire readable,
    input wire closed,
    input wire constant,
    output wire accept,
    output wire locked,
    output wire restart,
    output wire adapt,
    output wire train,
    output wire [LANES-1:0] payload,
    output wire last
);
    localparam LANES = {{ block.lanes }};
    localparam PAYLOAD_START = {{ block.payload_start }}, LENGTH = {{ block.length }};
    localparam VERDICT = {{ block.verdict_position }}, OVERDUE = {{ block.overdue() }};
    localparam FIRST_END = {{ block.end_lane.min() }}, LAST_END = {{ block.end_lane.max() }};

    proved_frame_control dut (
        .clk(clk), .rst(rst), .ce(ce), .found(found), .certain(certain), .end_lane(end_lane),
        .level(level), .converged(converged), .clean(clean), .diverged(diverged),
        .readable(readable), .closed(closed), .constant(constant), .accept(accept),
        .locked(locked), .restart(restart), .adapt(adapt), .train(train), .payload(payload),
        .last(last)
    );
    (* hierconn *) wire [$clog2(OVERDUE + LANES)-1:0] \dut.position_q1 ;
    wire [31:0] position = \dut.position_q1 ;

    always @* assume (end_lane >= FIRST_END && end_lane <= LAST_END);

    // Each signal as it was one word ago, or two. The schedule is one word later than `locked`,
    // and two later than `position`.
    reg was_reset = 1'b0, just_reset = 1'b0;
    reg was_found, was_good, was_diverged, was_locked;
    reg [31:0] was_at, scheduled_at;
    always @(posedge clk) begin
        if (rst) was_reset <= 1'b1;
        just_reset <= rst;
        if (rst) {was_found, was_good, was_diverged, was_locked} <= 0;
        else if (ce) begin
            {was_found, was_good, was_diverged} <= {found, converged && readable, diverged};
            was_locked <= locked;
        end
        if (rst) {was_at, scheduled_at} <= {2{OVERDUE[31:0]}};
        else if (ce) {was_at, scheduled_at} <= {position, was_at};
    end

    reg [LANES-1:0] in_payload;
    integer lane;
    always @*
        for (lane = 0; lane < LANES; lane = lane + 1)
            in_payload[lane] = scheduled_at + lane >= PAYLOAD_START && scheduled_at + lane < LENGTH;
    // Adding its lowest set bit to a single run of ones clears the whole run.
    wire [LANES-1:0] past_first_run = payload & (payload + (payload & -payload));
    wire ends_frame = scheduled_at < LENGTH && scheduled_at + LANES >= LENGTH;

    always @* if (was_reset) begin
        // The position stays in range, and only a header moves it other than by a word.
        assert (position >= VERDICT - LAST_END && position < OVERDUE + LANES);
        assert (accept || position == (was_at < OVERDUE ? was_at + LANES : was_at));
        assert (!accept || was_found);

        // The marks are exactly the payload's lanes while locked, and none otherwise.
        assert (payload == (was_locked ? in_payload : 0));
        assert (past_first_run == 0);
        assert (!(train && payload != 0));
        assert (last == (was_locked && ends_frame));
        assert (!last || payload != 0);

        // Lock is gained only in training, on a readable signal, and does not outlast a fault.
        if (locked && !was_locked) assert (was_good && was_at + LANES <= PAYLOAD_START);
        if (locked && was_at + LANES <= PAYLOAD_START && was_at + 2 * LANES > PAYLOAD_START)
            assert (was_good);
        if (was_diverged || was_at >= OVERDUE) assert (!locked);
        if (restart) assert (!was_locked);
        if (adapt) assert (train || was_locked);

        if (just_reset) assert ({accept, locked, restart, adapt, train, payload, last} == 0);
    end
endmodule
