/* Playing a recording forwards. Error messages do not name the file; the caller adds that. */
#ifndef STATE_REPLAY_PLAYER_H
#define STATE_REPLAY_PLAYER_H

#include "reader.h"

typedef struct Player Player;

#define NO_GOAL UINT64_MAX

/* Callbacks to the code that calls player_set_goal(). */
typedef struct PlayerListener {
    /* The CPU has halted: at the goal, or, if `at_goal` is false, because the replay cannot
     * continue. Called on the main thread, within machine_freeze(). */
    void (*arrived)(void *opaque, bool at_goal);

    bool (*skips_stop)(void *opaque, VcpuStopReason reason); /* see ReplayHooks */
} PlayerListener;

/* The player's part of a checkpoint: with the machine's state, it defines a point in the replay. */
typedef struct PlayerPosition {
    ReaderPosition next_entry;
    uint64_t step;
    uint32_t shift;
} PlayerPosition;

/* The reader must be positioned after the settings, and must outlive the player. From now on, live
 * input is dropped. */
Player *player_new(Machine *machine, Reader *reader, const char *path);
void player_free(Player *player);

/* Call this just before the first reset. */
bool player_attach(Player *player, const PlayerListener *listener, void *opaque, GError **error);

/* Deliver the input that was recorded before the CPU first ran. Call this before a snapshot is
 * loaded, to keep the recorded order of the two. */
void player_catch_up(Player *player);

/* Make the CPU halt just before its next step, once `step` steps are complete. At that point all
 * input before that next step has been delivered, and the CPU is awake. */
void player_set_goal(Player *player, uint64_t step);

/* Call this when the replay cannot continue. It tells the user why, and makes the emulator exit;
 * with `keep_open` it only stops the machine. */
void player_finish(Player *player, bool keep_open);

/* Get or set the position. Call these within machine_freeze(). */
PlayerPosition player_tell(const Player *player);
void player_seek(Player *player, PlayerPosition position);

/* See replay_peek_answer(). */
const uint8_t *player_peek_answer(Player *player, const char *name, size_t min_length,
                                  size_t *length);
void player_take_answer(Player *player);
void player_reject_answer(Player *player);

#endif
