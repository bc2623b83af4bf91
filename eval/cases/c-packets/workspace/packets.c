#include <stdint.h>
#include <stdlib.h>
#include <string.h>

struct user {
    char name[32];
    char role[8];
    struct user *next;
};

/* A packet from the network is one length byte, then that many bytes of name. */
struct user *parse_user(const uint8_t *packet, size_t size)
{
    if (size < 1 || size - 1 < packet[0])
        return NULL;
    struct user *user = calloc(1, sizeof *user);
    if (!user)
        return NULL;

    strcpy(user->role, "guest");

    memcpy(user->name, packet + 1, packet[0]);
    return user;
}

void free_users(struct user *first)
{
    for (struct user *user = first; user; user = user->next)
        free(user);
}
