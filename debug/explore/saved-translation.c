/* Saves a translation in compressed form. Before compression it is a Header, the IR and the guest's
 * instructions; then, for native code, the optimised IR, each instruction's host address and the
 * host code. */
#include "saved-translation.h"

#include <string.h>
#include <zstd.h>

#define COMPRESSION_LEVEL 1

typedef struct Header {
    uint32_t code_base;
    uint32_t op_count;
    uint32_t optimised_count; /* 0 where the IR is interpreted */
    CodeWindow window;
    Block block;
} Header;

struct TranslationPacker {
    ZSTD_CCtx *compressor;
    ZSTD_DCtx *decompressor;
    GByteArray *plain; /* the uncompressed bytes */
    uint32_t position; /* where take() reads next in `plain` */

    /* What an unpacked translation points to. */
    Translation translation;
    Header header;
    IrUnit unit;
    IrUnit optimised;
    uint32_t op_addresses[IR_MAX_OPS];
    uint8_t guest_code[GUEST_PAGE_SIZE];
};

static uint32_t guest_length(const IrOp *insn)
{
    return insn->imm & 1 ? 2 * insn->aux : 4;
}

static void put(TranslationPacker *packer, const void *data, size_t size)
{
    g_byte_array_append(packer->plain, data, (guint)size);
}

static void take(TranslationPacker *packer, void *data, size_t size)
{
    memcpy(data, packer->plain->data + packer->position, size);
    packer->position += size;
}

static void put_guest(TranslationPacker *packer, const IrUnit *unit, const uint8_t *code)
{
    put(packer, unit->ops, unit->count * sizeof(IrOp));
    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        if (op->code == IR_INSN) {
            put(packer, code + (op->imm & ~1u), guest_length(op));
        }
    }
}

static void take_guest(TranslationPacker *packer, IrUnit *unit)
{
    unit->count = packer->header.op_count;
    take(packer, unit->ops, unit->count * sizeof(IrOp));
    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        if (op->code == IR_INSN) {
            take(packer, packer->guest_code + (op->imm & ~1u), guest_length(op));
        }
    }
}

static void put_host(TranslationPacker *packer, const Translation *translation)
{
    const IrUnit *unit = translation->optimised;

    put(packer, unit->ops, unit->count * sizeof(IrOp));
    for (IrRef ref = 0; ref < unit->count; ref++) {
        if (unit->ops[ref].code == IR_INSN) {
            put(packer, &translation->op_addresses[ref], sizeof(uint32_t));
        }
    }
    put(packer, translation->host_code, translation->block->code_size);
}

static void take_host(TranslationPacker *packer, Translation *translation)
{
    IrUnit *unit = &packer->optimised;

    unit->count = packer->header.optimised_count;
    take(packer, unit->ops, unit->count * sizeof(IrOp));
    for (IrRef ref = 0; ref < unit->count; ref++) {
        if (unit->ops[ref].code == IR_INSN) {
            take(packer, &packer->op_addresses[ref], sizeof(uint32_t));
        }
    }
    translation->block = &packer->header.block;
    translation->optimised = unit;
    translation->op_addresses = packer->op_addresses;
    translation->host_code = packer->plain->data + packer->position;
}

GBytes *translation_pack(TranslationPacker *packer, const Translation *translation)
{
    GByteArray *plain = g_byte_array_set_size(packer->plain, 0);
    Header header = {
        .code_base = translation->code_base,
        .op_count = translation->unit->count,
        .optimised_count = translation->optimised ? translation->optimised->count : 0,
        .window = {.entry = translation->window->entry},
        .block = translation->block ? *translation->block : (Block){0},
    };

    put(packer, &header, sizeof header);
    put_guest(packer, translation->unit, translation->window->bytes);
    if (translation->optimised) {
        put_host(packer, translation);
    }
    size_t room = ZSTD_compressBound(plain->len);
    g_autofree void *packed = g_malloc(room);
    size_t size = ZSTD_compressCCtx(packer->compressor, packed, room, plain->data, plain->len,
                                    COMPRESSION_LEVEL);

    g_assert(!ZSTD_isError(size));
    return g_bytes_new(packed, size);
}

const Translation *translation_unpack(TranslationPacker *packer, GBytes *packed)
{
    size_t size = 0;
    const void *data = g_bytes_get_data(packed, &size);
    GByteArray *plain =
        g_byte_array_set_size(packer->plain, (guint)ZSTD_getFrameContentSize(data, size));

    ZSTD_decompressDCtx(packer->decompressor, plain->data, plain->len, data, size);
    packer->position = 0;
    take(packer, &packer->header, sizeof(Header));
    take_guest(packer, &packer->unit);
    packer->header.window.bytes = packer->guest_code;
    packer->translation = (Translation){.code_base = packer->header.code_base,
                                        .window = &packer->header.window,
                                        .unit = &packer->unit};
    if (packer->header.optimised_count) {
        take_host(packer, &packer->translation);
    }
    return &packer->translation;
}

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 32;
}

uint64_t translation_fingerprint(const Translation *translation)
{
    const CodeWindow *window = translation->window;
    const IrUnit *unit = translation->unit;
    uint64_t hash = mix(0, (uint64_t)window->variant << 32 | window->key);

    for (const IrOp *op = unit->ops; op < unit->ops + unit->count; op++) {
        uint64_t words[2];
        uint32_t encoding = 0;

        G_STATIC_ASSERT(sizeof words == sizeof *op);
        memcpy(words, op, sizeof words);
        if (op->code == IR_INSN) {
            memcpy(&encoding, window->bytes + (op->imm & ~1u), guest_length(op));
        }
        hash = mix(mix(mix(hash, words[0]), words[1]), encoding);
    }
    return hash;
}

TranslationPacker *translation_packer_new(void)
{
    TranslationPacker *packer = g_new0(TranslationPacker, 1);

    packer->compressor = ZSTD_createCCtx();
    packer->decompressor = ZSTD_createDCtx();
    packer->plain = g_byte_array_new();
    return packer;
}

void translation_packer_free(TranslationPacker *packer)
{
    ZSTD_freeCCtx(packer->compressor);
    ZSTD_freeDCtx(packer->decompressor);
    g_byte_array_unref(packer->plain);
    g_free(packer);
}
