// A peripheral that works out the CRC-32 of a buffer, one bit in each cycle, and then interrupts.
// It is a 16-bit Wishbone slave, as the APF27's FPGA bus has 16 bits.
//
//   0x000  STATUS  bit 0: busy. Bit 1: done, which requests the interrupt; writing 1 clears it
//   0x002  LENGTH  a write adds this many bytes of the buffer to the CRC
//   0x004  CRC     32 bits. Write 0 to begin anew
//   0x800  BUFFER  2 KiB
module crc32 (
    input  wire        clk_i,
    input  wire        rst_i,
    input  wire [11:1] adr_i,
    input  wire [15:0] dat_i,
    output reg  [15:0] dat_o,
    input  wire [ 1:0] sel_i,
    input  wire        we_i,
    input  wire        stb_i,
    input  wire        cyc_i,
    output reg         ack_o,
    output wire        irq_o
);
  localparam [11:0] STATUS = 12'h000, LENGTH = 12'h002, CRC_LOW = 12'h004, CRC_HIGH = 12'h006;
  localparam [31:0] POLYNOMIAL = 32'hEDB88320;

  reg [15:0] buffer[0:1023];
  reg [11:0] length;
  reg [14:0] position;  // in bits
  reg [31:0] remainder;
  reg busy, done;

  wire [11:0] offset = {adr_i, 1'b0};
  wire starts = stb_i && cyc_i && !ack_o;
  wire writes = starts && we_i;
  wire feedback = remainder[0] ^ buffer[position[13:4]][position[3:0]];

  assign irq_o = done;

  // Reading, and the buffer.
  always @(posedge clk_i) begin
    ack_o <= starts && !rst_i;
    case (offset)
      STATUS:   dat_o <= {14'b0, done, busy};
      LENGTH:   dat_o <= {4'b0, length};
      CRC_LOW:  dat_o <= ~remainder[15:0];
      CRC_HIGH: dat_o <= ~remainder[31:16];
      default:  dat_o <= offset[11] ? buffer[offset[10:1]] : 16'b0;
    endcase
    if (writes && offset[11] && sel_i[0]) buffer[offset[10:1]][7:0] <= dat_i[7:0];
    if (writes && offset[11] && sel_i[1]) buffer[offset[10:1]][15:8] <= dat_i[15:8];
  end

  // The work, and the registers that steer it.
  always @(posedge clk_i) begin
    if (busy && position[14:3] == length) begin
      busy <= 0;
      done <= 1;
    end else if (busy) begin
      remainder <= (remainder >> 1) ^ (feedback ? POLYNOMIAL : 32'b0);
      position  <= position + 1;
    end

    if (writes && offset == STATUS && sel_i[0] && dat_i[1]) done <= 0;
    if (writes && offset == CRC_LOW) remainder[15:0] <= ~dat_i;
    if (writes && offset == CRC_HIGH) remainder[31:16] <= ~dat_i;
    if (writes && offset == LENGTH) begin
      length <= dat_i[11:0];
      position <= 0;
      busy <= 1;
    end

    if (rst_i) begin
      length <= 0;
      remainder <= ~32'b0;
      busy <= 0;
      done <= 0;
    end
  end
endmodule
