/* Tests each kind of MMU mapping, and each fault with its status, domain and address. */
#include "paging.h"
#include "snippet.h"

#define DOMAIN   5
#define ARM_SVC  0xEF000000u
#define SECTION  AREA
#define COARSE   (AREA + MIB)
#define FINE     (AREA + 2 * MIB)
#define UNMAPPED (AREA + 3 * MIB)

static _Alignas(1024) volatile uint32_t coarse[256];
static _Alignas(4096) volatile uint32_t fine[1024];

static Cpu load(uint32_t mode, uint32_t address)
{
    return run_code(ARM("ldr r1, [r0]"), mode, address, 0);
}

static Cpu store(uint32_t mode, uint32_t address)
{
    return run_code(ARM("str r1, [r0]"), mode, address, ARM_SVC);
}

static Cpu fetch(uint32_t mode, uint32_t address)
{
    return run_code(ARM("bx r0"), mode, address, 0);
}

/* Tries a load, a store and a fetch, first privileged and then in user mode. Returns the six fault
 * codes as hex digits. For example, 0x0000F0 means that only user mode's store failed, with a page
 * permission fault. */
static uint32_t faults_at(uint32_t address)
{
    uint32_t digits = 0;

    for (uint32_t i = 0; i < 6; i++) {
        Cpu cpu = (i % 3 == 0   ? load
                   : i % 3 == 1 ? store
                                : fetch)(i < 3 ? MODE_SYS : MODE_USR, address);
        digits = digits << 4 | cpu.fault;
        if (cpu.fault != FAULT_NONE) {
            CHECK_EQUAL(cpu.vector, i % 3 == 2 ? VECTOR_PREFETCH_ABORT : VECTOR_DATA_ABORT);
            CHECK_EQUAL(i % 3 == 2 ? cpu.r[PC] : cpu.fault_address, address);
        }
        if (cpu.fault != FAULT_NONE && cpu.fault != FAULT_SECTION_TRANSLATION) {
            CHECK_EQUAL(cpu.fault_domain, DOMAIN);
        }
    }
    return digits;
}

static void check_maps(uint32_t address, uint8_t *memory, uint32_t size)
{
    for (uint32_t offset = 0; offset < size; offset += size / 2 - 2) {
        uint32_t word = offset & ~3u;

        write32((uint32_t)memory + word, address + word);
        CHECK_EQUAL(load(MODE_USR, address + word).r[1], address + word);
        store(MODE_USR, address + word);
        CHECK_EQUAL(read32((uint32_t)memory + word), ARM_SVC);
        CHECK_EQUAL(fetch(MODE_USR, address + word).link, address + word + 4);
    }
}

static void check_sizes(void)
{
    map_megabyte(SECTION, section(SCRATCH + MIB, DOMAIN, AP_FULL));
    fill_entries(&coarse[16], 16, large_page(SCRATCH + 192 * KIB, AP_FULL));
    coarse[255] = small_page(SCRATCH + 12 * KIB, AP_FULL);
    fill_entries(&fine[64], 64, large_page(SCRATCH + 320 * KIB, AP_FULL));
    fill_entries(&fine[4], 4, small_page(SCRATCH + 20 * KIB, AP_FULL));
    fine[1] = tiny_page(SCRATCH + 7 * KIB, AP_FULL);
    fine[2] = tiny_page(SCRATCH + 1 * KIB, AP_FULL);

    check_maps(SECTION, SCRATCH + MIB, MIB);
    check_maps(COARSE + 64 * KIB, SCRATCH + 192 * KIB, 64 * KIB);
    check_maps(COARSE + 1020 * KIB, SCRATCH + 12 * KIB, 4 * KIB);
    check_maps(FINE + 64 * KIB, SCRATCH + 320 * KIB, 64 * KIB);
    check_maps(FINE + 4 * KIB, SCRATCH + 20 * KIB, 4 * KIB);
    check_maps(FINE + 1 * KIB, SCRATCH + 7 * KIB, KIB);
    check_maps(FINE + 2 * KIB, SCRATCH + 1 * KIB, KIB);

    CHECK_EQUAL(faults_at(UNMAPPED + 8), 0x555555);
    CHECK_EQUAL(faults_at(COARSE + 128 * KIB), 0x777777);
    CHECK_EQUAL(faults_at(FINE + KIB - 4), 0x777777);
    CHECK_EQUAL(faults_at(FINE + 3 * KIB), 0x777777);
}

/* `denied` has a 1 in each of faults_at()'s digits that must be a permission fault. */
static void check_permission(uint32_t ap, uint32_t denied)
{
    write32((uint32_t)SCRATCH, ARM_SVC);
    coarse[0] = small_page(SCRATCH, ap);
    fill_entries(&coarse[16], 16, large_page(SCRATCH, ap));
    fine[1] = tiny_page(SCRATCH, ap);
    map_megabyte(SECTION, section(SCRATCH, DOMAIN, ap));

    for (uint32_t round = 0; round < 2; round++) {
        CHECK_EQUAL(faults_at(SECTION), denied * FAULT_SECTION_PERMISSION);
        CHECK_EQUAL(faults_at(COARSE), denied * FAULT_PAGE_PERMISSION);
        CHECK_EQUAL(faults_at(COARSE + 64 * KIB), denied * FAULT_PAGE_PERMISSION);
        CHECK_EQUAL(faults_at(FINE + KIB), denied * FAULT_PAGE_PERMISSION);
    }
}

static void check_permissions(void)
{
    const uint32_t settings[] = {0, CONTROL_SYSTEM, CONTROL_ROM};
    const uint32_t denied_by_ap_0[] = {0x111111, 0x010111, 0x010010};

    for (uint32_t i = 0; i < 3; i++) {
        set_control(settings[i], true);
        check_permission(AP_FULL, 0x000000);
        check_permission(AP_USER_READ, 0x000010);
        check_permission(AP_PRIVILEGED, 0x000111);
        check_permission(AP_SYSTEM_ROM, denied_by_ap_0[i]);
        set_control(settings[i], false);
    }
}

/* Gives each quarter of a page its own permissions. The fully accessible quarter is used first,
 * which exposes a TLB that applies its permissions to the whole page. */
static void check_subpages(uint32_t index, uint32_t entry, uint32_t size)
{
    const uint32_t aps[] = {AP_FULL, AP_PRIVILEGED, AP_USER_READ, AP_SYSTEM_ROM};
    const uint32_t faults[] = {0x000000, 0x000FFF, 0x0000F0, 0xFFFFFF};

    for (uint32_t quarter = 0; quarter < 4; quarter++) {
        entry = with_subpage(entry, quarter, aps[quarter]);
    }
    fill_entries(&coarse[index], size / (4 * KIB), entry);
    invalidate_tlb();
    for (uint32_t end = 0; end < 8; end++) {
        uint32_t offset = end / 2 * size / 4 + end % 2 * (size / 4 - 4);

        write32((uint32_t)SCRATCH + offset, ARM_SVC);
        CHECK_EQUAL(faults_at(COARSE + index * 4 * KIB + offset), faults[end / 2]);
    }
}

/* A change of the domain register takes effect with no TLB operation. */
static void check_domains(void)
{
    check_permission(AP_USER_READ, 0x000010);
    for (uint32_t round = 0; round < 2; round++) {
        set_domain(DOMAIN, DOMAIN_NO_ACCESS);
        CHECK_EQUAL(faults_at(SECTION), 0x999999);
        CHECK_EQUAL(faults_at(COARSE), 0xBBBBBB);
        CHECK_EQUAL(faults_at(FINE + KIB), 0xBBBBBB);
        set_domain(DOMAIN, DOMAIN_MANAGER);
        CHECK_EQUAL(faults_at(SECTION), 0);
        CHECK_EQUAL(faults_at(COARSE), 0);
        CHECK_EQUAL(faults_at(COARSE + 128 * KIB), 0x777777);
        set_domain(DOMAIN, DOMAIN_CLIENT);
        CHECK_EQUAL(faults_at(SECTION), 0x0000D0);
        CHECK_EQUAL(faults_at(COARSE), 0x0000F0);
    }

    /* The page's translation is checked before its domain. QEMU has them the other way round. */
    set_domain(DOMAIN, DOMAIN_NO_ACCESS);
    CHECK_EQUAL(faults_at(COARSE + 128 * KIB), on_qemu() ? 0xBBBBBB : 0x777777);
    set_domain(DOMAIN, DOMAIN_CLIENT);
}

/* ldrt and strt access memory with user mode's permissions. Each follows an ordinary access, which
 * leaves a privileged entry in the TLB that they must not use. */
static void check_user_permission_accesses(void)
{
    const uint32_t loads[] = {ARM("ldr r2, [r0]; ldrt r1, [r0], #4"),
                              ARM("ldrb r2, [r0]; ldrbt r1, [r0], #4")};
    const uint32_t stores[] = {ARM("str r1, [r0]; strt r1, [r0], #4"),
                               ARM("strb r1, [r0]; strbt r1, [r0], #4")};

    for (uint32_t ap = AP_FULL; ap >= AP_PRIVILEGED; ap--) {
        map_megabyte(SECTION, section(SCRATCH + 2 * MIB, DOMAIN, ap));
        for (uint32_t i = 0; i < 4; i++) {
            bool allowed = ap >= (i < 2 ? AP_USER_READ : AP_FULL);
            Cpu cpu = run_code((i < 2 ? loads : stores)[i % 2], MODE_SYS, SECTION, 0);

            CHECK_EQUAL(cpu.fault, allowed ? FAULT_NONE : FAULT_SECTION_PERMISSION);
            CHECK_EQUAL(cpu.r[0], allowed ? SECTION + 4 : SECTION);
        }
    }
}

/* swp needs permission to read and to write, and changes nothing if it lacks either. */
static void check_swap(void)
{
    map_megabyte(SECTION, section(SCRATCH, DOMAIN, AP_USER_READ));
    write32(SECTION, 11);
    Cpu cpu = run_code(ARM("swp r1, r1, [r0]"), MODE_USR, SECTION, 22);
    CHECK_EQUAL(cpu.fault, FAULT_SECTION_PERMISSION);
    CHECK_EQUAL(cpu.r[1], 22);
    CHECK_EQUAL(read32(SECTION), 11);
}

/* An access to an address with no device causes an external abort. QEMU's board ignores it. */
static void check_external_aborts(void)
{
    map_megabyte(SECTION, section((void *)NO_DEVICE_ADDRESS, DOMAIN, AP_FULL));
    coarse[0] = small_page((void *)NO_DEVICE_ADDRESS, AP_FULL);
    CHECK_EQUAL(faults_at(SECTION), 0x888888);
    CHECK_EQUAL(faults_at(COARSE), 0xAAAAAA);
    map_megabyte(SECTION, coarse_table((void *)NO_DEVICE_ADDRESS, DOMAIN));
    CHECK_EQUAL(faults_at(SECTION), 0xEEEEEE);
}

int main(void)
{
    set_domain(DOMAIN, DOMAIN_CLIENT);
    map_megabyte(COARSE, coarse_table(coarse, DOMAIN));
    map_megabyte(FINE, fine_table(fine, DOMAIN));
    map_megabyte(UNMAPPED, 0);
    check_sizes();
    check_permissions();
    check_subpages(1, small_page(SCRATCH, AP_FULL), 4 * KIB);
    check_subpages(16, large_page(SCRATCH, AP_FULL), 64 * KIB);
    check_domains();
    check_user_permission_accesses();
    check_swap();
    if (!on_qemu()) {
        check_external_aborts();
    }
    return 0;
}
