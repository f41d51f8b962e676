/* Playing a recording forwards. Errors do not name the file. */
#ifndef STATE_REPLAY_PLAYER_H
#define STATE_REPLAY_PLAYER_H

#include "reader.h"

typedef struct Player Player;

#define NO_GOAL UINT64_MAX

/* Whoever sets goals hears of these. */
typedef struct PlayerListener {
    /* On the main thread, within machine_freeze(). False means that the replay cannot go on. */
    void (*arrived)(void *opaque, bool at_goal);

    bool (*passes)(void *opaque, VcpuStopReason reason); /* as a VcpuPilot's */
} PlayerListener;

/* With the machine's state, this is a point in the replay. */
typedef struct PlayerPosition {
    ReaderPosition next_entry;
    uint64_t step;
    uint32_t shift;
} PlayerPosition;

/* The reader must be past the settings, and outlive the player. From now on live input is dropped.
 */
Player *player_new(Machine *machine, Reader *reader, const char *path);
void player_free(Player *player);

/* Just before the first reset. */
bool player_attach(Player *player, const PlayerListener *listener, void *opaque, GError **error);

/* Before the CPU first runs: deliver what had come in by now. */
void player_catch_up(Player *player);

/* Halt when this many steps are done, all input up to the next is in, and the CPU is awake. */
void player_set_goal(Player *player, uint64_t step);

/* When the replay cannot go on: tell the user why, and exit, or with `stays` only stop. */
void player_conclude(Player *player, bool stays);

/* Within machine_freeze(). */
PlayerPosition player_tell(const Player *player);
void player_seek(Player *player, PlayerPosition mark);

/* See replay_peek_answer(). */
const uint8_t *player_peek_answer(Player *player, const char *name, size_t least, size_t *length);
void player_take_answer(Player *player);
void player_reject_answer(Player *player);

#endif
