/* The clock controller module (CCM) of the i.MX27, silicon revision 2. A phase-locked loop (PLL)
 * multiplies a crystal's frequency, dividers reduce the result, and gates switch each clock on or
 * off:
 *
 *     32 kHz x 1024 --+
 *                     +-- main PLL -- x 2/3 --+-- PCDR1 divider -- PCCR1 gate -- PERCLK1 to 4
 *     26 MHz ---------+                       +-- CSCR divider -- AHB -- / 2 -- IPG
 *
 * Only these clocks are modelled. The settings of the others just keep their values, and the CPU's
 * speed does not follow them. The i.MX27 reference manual (MCIMX27RM) describes the module. */
#include "hw/misc/imx-ccm.h"

#include "util/bits.h"

/* The registers. Each value is the register's offset divided by 4. */
enum {
    CSCR,   /* clock source control */
    MPCTL0, /* main PLL: its factor */
    MPCTL1, /* main PLL: its lock flag */
    SPCTL0, /* the same two for the serial peripheral PLL */
    SPCTL1,
    OSC26MCTL, /* the 26 MHz oscillator */
    PCDR0,     /* peripheral clock dividers */
    PCDR1,
    PCCR0, /* peripheral clock control: the gates */
    PCCR1,
    CCSR,         /* status */
    WKGDCTL = 13, /* wake-up guard */
    REGISTER_COUNT
};

typedef struct Ccm {
    Device device;
    uint32_t clk32_hz;
    uint32_t osc26m_hz;
    ClockOutput clocks[IMX_CLOCK_COUNT];
    ClockOutput gpt_perclk[IMX_CCM_GPT_COUNT];
    ClockOutput gpt_clk32[IMX_CCM_GPT_COUNT];

    uint32_t registers[REGISTER_COUNT];
} Ccm;

#define CSCR_FPM_EN        (1u << 2)       /* enable the multiplier "x 1024" */
#define CSCR_OSC26M_DIS    (1u << 3)       /* disable the 26 MHz oscillator */
#define CSCR_OSC26M_DIV1P5 (1u << 4)       /* divide it by 1.5 */
#define CSCR_AHB_DIV       BIT_RANGE(9, 8) /* the divider, minus 1 */
#define CSCR_MCU_SEL       (1u << 16)      /* feed the main PLL from the 26 MHz oscillator */
#define CSCR_PLL_RESTARTS  (3u << 18)
#define PCTL0_MFN          BIT_RANGE(8, 0) /* this and the next four set a PLL's factor; see pll_hz() */
#define PCTL0_MFN_NEGATIVE (1u << 9)
#define PCTL0_MFI          BIT_RANGE(13, 10)
#define PCTL0_MFD          BIT_RANGE(25, 16)
#define PCTL0_PD           BIT_RANGE(29, 26)
#define PCTL1_LOCKED       (1u << 15)
#define PCDR1_PERDIV1      BIT_RANGE(5, 0) /* the divider, minus 1; PERCLK2 has the next byte */
#define PCCR0_LCDC_EN      (1u << 14)
#define PCCR0_GPT1_EN      (1u << 24) /* GPT2 has the next lower bit, and so on */
#define PCCR1_PERCLK1_EN   (1u << 10) /* PERCLK2 has the next lower bit, and so on */
#define PCCR1_LCDC_EN      (1u << 15)
#define CCSR_CLK32_HIGH    (1u << 15) /* the current level of the 32 kHz clock */

/* The PLLs lock at once: the restart bits never read as set, and the lock flags always do. */
static const struct {
    uint32_t power_on;
    uint32_t writable;
} register_bits[REGISTER_COUNT] = {
    [CSCR] = {0x33F01307, ~CSCR_PLL_RESTARTS}, [MPCTL0] = {0x00211803, UINT32_MAX},
    [MPCTL1] = {PCTL1_LOCKED, ~PCTL1_LOCKED},  [SPCTL0] = {0x04031C53, UINT32_MAX},
    [SPCTL1] = {PCTL1_LOCKED, ~PCTL1_LOCKED},  [OSC26MCTL] = {0x00003F00, UINT32_MAX},
    [PCDR0] = {0x12041303, UINT32_MAX},        [PCDR1] = {0x03030303, 0x3F3F3F3F},
    [PCCR0] = {0x050101C0, UINT32_MAX},        [PCCR1] = {0xFF4B6848, UINT32_MAX},
    [CCSR] = {0x00000300, ~CCSR_CLK32_HIGH},   [WKGDCTL] = {0, UINT32_MAX},
};

static uint32_t main_pll_reference_hz(const Ccm *ccm)
{
    uint32_t cscr = ccm->registers[CSCR];

    if (!(cscr & CSCR_MCU_SEL)) {
        return cscr & CSCR_FPM_EN ? ccm->clk32_hz * 1024 : 0;
    }
    if (cscr & CSCR_OSC26M_DIS) {
        return 0;
    }
    return cscr & CSCR_OSC26M_DIV1P5 ? ccm->osc26m_hz * 2 / 3 : ccm->osc26m_hz;
}

/* A PLL's output is 2 x reference x (integer + numerator / denominator) / predivider. */
static uint64_t pll_hz(uint32_t control, uint32_t reference_hz)
{
    int64_t predivider = get_field(control, PCTL0_PD) + 1;
    int64_t denominator = get_field(control, PCTL0_MFD) + 1;
    int64_t integer = MAX(get_field(control, PCTL0_MFI), 5);
    int64_t numerator = get_field(control, PCTL0_MFN);
    int64_t factor =
        integer * denominator + (control & PCTL0_MFN_NEGATIVE ? -numerator : numerator);

    return (uint64_t)(MAX(factor, 0) * 2 * reference_hz / (denominator * predivider));
}

static void update_shared_clocks(Ccm *ccm)
{
    uint64_t source_hz = pll_hz(ccm->registers[MPCTL0], main_pll_reference_hz(ccm)) * 2 / 3;
    uint64_t ahb_hz = source_hz / (get_field(ccm->registers[CSCR], CSCR_AHB_DIV) + 1);

    for (uint32_t i = 0; i <= IMX_CLOCK_PERCLK4; i++) {
        bool gate_open = ccm->registers[PCCR1] & (PCCR1_PERCLK1_EN >> i);
        uint32_t divider = get_field(ccm->registers[PCDR1], PCDR1_PERDIV1 << 8 * i) + 1;

        clock_signal_set(&ccm->clocks[i], gate_open ? source_hz / divider : 0);
    }
    clock_signal_set(&ccm->clocks[IMX_CLOCK_AHB], ahb_hz);
    clock_signal_set(&ccm->clocks[IMX_CLOCK_IPG], ahb_hz / 2);
    clock_signal_set(&ccm->clocks[IMX_CLOCK_32K], ccm->clk32_hz);

    bool lcdc_is_on =
        (ccm->registers[PCCR0] & PCCR0_LCDC_EN) && (ccm->registers[PCCR1] & PCCR1_LCDC_EN);
    clock_signal_set(&ccm->clocks[IMX_CLOCK_LCDC],
                     lcdc_is_on ? ccm->clocks[IMX_CLOCK_PERCLK3].hz : 0);
}

static void update_outputs(Device *device)
{
    Ccm *ccm = (Ccm *)device;

    update_shared_clocks(ccm);

    uint32_t perclk_hz = ccm->clocks[IMX_CLOCK_PERCLK1].hz;
    for (uint32_t i = 0; i < IMX_CCM_GPT_COUNT; i++) {
        bool gate_open = ccm->registers[PCCR0] & (PCCR0_GPT1_EN >> i);

        clock_signal_set(&ccm->gpt_perclk[i], gate_open ? perclk_hz : 0);
        clock_signal_set(&ccm->gpt_clk32[i], gate_open ? ccm->clk32_hz : 0);
    }
}

static bool clk32_is_high(const Ccm *ccm)
{
    int64_t within_second_ns = device_now_ns(&ccm->device) % NS_PER_SECOND;

    return within_second_ns * 2 * ccm->clk32_hz / NS_PER_SECOND % 2;
}

static bool is_register(uint32_t index)
{
    return index <= CCSR || index == WKGDCTL;
}

static uint32_t ccm_read(Device *device, uint32_t offset)
{
    const Ccm *ccm = (const Ccm *)device;
    uint32_t index = offset / 4;

    if (!is_register(index)) {
        return device_bad_read(device, offset);
    }
    return ccm->registers[index] | (index == CCSR && clk32_is_high(ccm) ? CCSR_CLK32_HIGH : 0);
}

static void ccm_write(Device *device, uint32_t offset, uint32_t value)
{
    Ccm *ccm = (Ccm *)device;
    uint32_t index = offset / 4;

    if (!is_register(index)) {
        device_bad_write(device, offset, value);
        return;
    }
    uint32_t writable = register_bits[index].writable;
    ccm->registers[index] = (ccm->registers[index] & ~writable) | (value & writable);
    update_outputs(device);
}

static void ccm_reset(Device *device)
{
    Ccm *ccm = (Ccm *)device;

    for (uint32_t i = 0; i < REGISTER_COUNT; i++) {
        ccm->registers[i] = register_bits[i].power_on;
    }
    update_outputs(device);
}

void imx_ccm_set_crystals(Device *device, uint32_t clk32_hz, uint32_t osc26m_hz)
{
    Ccm *ccm = (Ccm *)device;

    ccm->clk32_hz = clk32_hz;
    ccm->osc26m_hz = osc26m_hz;
}

ClockOutput *imx_ccm_clock(Device *device, ImxClock clock)
{
    return &((Ccm *)device)->clocks[clock];
}

ClockOutput *imx_ccm_gpt_perclk(Device *device, uint32_t index)
{
    return &((Ccm *)device)->gpt_perclk[index];
}

ClockOutput *imx_ccm_gpt_clk32(Device *device, uint32_t index)
{
    return &((Ccm *)device)->gpt_clk32[index];
}

#define CCM_REGISTER(name, index) STATE_REGISTER(name, Ccm, registers[index], 4 * (index))

static const StateField ccm_state[] = {
    CCM_REGISTER("CSCR", CSCR),
    CCM_REGISTER("MPCTL0", MPCTL0),
    CCM_REGISTER("MPCTL1", MPCTL1),
    CCM_REGISTER("SPCTL0", SPCTL0),
    CCM_REGISTER("SPCTL1", SPCTL1),
    CCM_REGISTER("OSC26MCTL", OSC26MCTL),
    CCM_REGISTER("PCDR0", PCDR0),
    CCM_REGISTER("PCDR1", PCDR1),
    CCM_REGISTER("PCCR0", PCCR0),
    CCM_REGISTER("PCCR1", PCCR1),
    CCM_REGISTER("CCSR", CCSR),
    CCM_REGISTER("WKGDCTL", WKGDCTL),
    STATE_END,
};

const DeviceType imx_ccm_type = {
    .name = "imx-ccm",
    .instance_size = sizeof(Ccm),
    .region_size = 0x800,
    .register_size = 4,
    .read = ccm_read,
    .write = ccm_write,
    .reset = ccm_reset,
    .state = ccm_state,
    .after_load = update_outputs,
};
