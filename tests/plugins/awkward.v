// Tests Verilog that the example crc32.v does not use: a 32-bit bus with byte addresses, immediate
// acknowledge, wait states, a derived clock, wide and nested signals, an interface, system tasks.
interface wait_counter;
  logic [4:0] waited;
endinterface

module awkward (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [12:0] adr_i,
    input  wire [31:0] dat_i,
    output reg  [31:0] dat_o,
    input  wire [ 3:0] sel_i,
    input  wire        we_i,
    input  wire        stb_i,
    output wire        ack_o,
    output wire        irq_o
);
  localparam [12:0] COUNT = 0, HALF_COUNT = 4, ALARM = 8, LANES = 12, SLOW = 16, SILENT = 20;
  localparam [12:0] SAY = 24, FINISH = 28, TIME = 32;

  reg [99:0] count;
  reg [31:0] half_count, alarm;
  reg [35:0] written[0:1][0:2];
  reg half_clock;
  wait_counter slow ();

  assign ack_o = stb_i && adr_i != SILENT && (adr_i != SLOW || slow.waited == 20);
  assign irq_o = alarm != 0 && count[31:0] >= alarm;

  always @* begin
    case (adr_i)
      COUNT: dat_o = count[31:0];
      HALF_COUNT: dat_o = half_count;
      LANES: dat_o = {written[1][2][35:32], written[1][2][27:0]};
      SLOW: dat_o = {27'b0, slow.waited};
`ifdef READS_TIME
      TIME: dat_o = $stime;
`endif
      default: dat_o = ~32'b0;
    endcase
  end

  always @(posedge half_clock or posedge rst_i) half_count <= rst_i ? 0 : half_count + 1;

  always @(posedge clk_i) begin
    count <= rst_i ? 0 : count + 1;
    half_clock <= !rst_i && !half_clock;
    slow.waited <= stb_i ? slow.waited + 1 : 0;
    if (stb_i && we_i) begin
      case (adr_i)
        ALARM: alarm <= dat_i;
        LANES: written[1][2] <= {sel_i, dat_i};
        SAY: $display("told %0d", dat_i);
        FINISH: $finish;
`ifdef HIDES_STATE
        TIME: alarm <= $random;
`endif
        default: ;
      endcase
    end
  end
endmodule
