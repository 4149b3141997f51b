/*
 * Long links between network namespaces: it carries IPv4 packets from one tun device to another, late.
 *
 * usage: relay HOSTS
 *
 * It makes the devices wan0, wan1, ... and prints "ready". A packet goes to the host whose number is the last byte of its
 * destination, less one. Each line on standard input gets one line in reply, and the input's end is the program's.
 *
 *   delay FROM TO MICROSECONDS   one way
 *   uplink MEGABITS              the cap on what each host sends, or 0 for none
 *   report                       packets, drops and the mean lateness in microseconds, since the last report
 *
 * The devices offload segmentation and checksums. TCP so counts in ordinary segments, while up to 64 KiB pass at a time.
 */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/if.h>
#include <linux/if_tun.h>
#include <linux/virtio_net.h>
#include <poll.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_HOSTS = 64,
    PREFIX_BYTES = sizeof(struct virtio_net_hdr),
    MAX_PACKET_BYTES = PREFIX_BYTES + 65536,
    IP_HEADER_BYTES = 20,
    /* IP, TCP with timestamps, and Ethernet with its preamble and gap. */
    TCP_IP_BYTES = 52,
    ETHERNET_BYTES = 38,
    READS_IN_A_ROW = 64,
    /* What is under way in each direction of each link. */
    RING_BYTES = 64 << 20,
};

/* A capped uplink queues this much, and drops the rest. */
static const int64_t UPLINK_QUEUE_NANOS = 150000000;

/*
 * Waking up costs more than a packet does. So above 10 MB/s the relay works in ticks. A packet then waits half a tick on
 * average to be read and half a tick to be written, which is taken off its delay.
 */
static const int64_t TICK_NANOS = 500000;
static const int64_t PERIOD_NANOS = 50000000;
static const int64_t BUSY_BYTES_IN_A_PERIOD = 500000;

struct packet {
    int64_t due_nanos;
    size_t size;
    unsigned char bytes[];
};

/* Packets lie one after another in a ring. Past its end is room for one more, so none is split. */
struct link {
    int64_t delay_nanos;
    unsigned char *ring;
    size_t head, tail, used;
};

static int hosts;
static struct pollfd inputs[MAX_HOSTS + 1];
static struct link links[MAX_HOSTS][MAX_HOSTS];
static int64_t uplink_free_at_nanos[MAX_HOSTS];
static long uplink_megabits;
static int64_t packets, drops, late_nanos;
static int64_t period_from_nanos, period_bytes, tick_nanos;

static _Noreturn void fail(const char *what) {
    perror(what);
    exit(1);
}

static int64_t now_nanos(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static int open_device(int host) {
    struct ifreq request = {.ifr_flags = IFF_TUN | IFF_NO_PI | IFF_VNET_HDR};
    snprintf(request.ifr_name, IFNAMSIZ, "wan%d", host);
    int device = open("/dev/net/tun", O_RDWR | O_NONBLOCK);
    if (device < 0 || ioctl(device, TUNSETIFF, &request) || ioctl(device, TUNSETOFFLOAD, TUN_F_CSUM | TUN_F_TSO4)) {
        fail("/dev/net/tun");
    }
    return device;
}

static size_t room_for(size_t size) {
    return (sizeof(struct packet) + size + 15) / 16 * 16;
}

static int64_t bytes_on_the_wire(const unsigned char *bytes, size_t size) {
    struct virtio_net_hdr prefix;
    memcpy(&prefix, bytes, sizeof prefix);
    int64_t ip_bytes = size - PREFIX_BYTES;
    int64_t segments = prefix.gso_size ? (ip_bytes - TCP_IP_BYTES + prefix.gso_size - 1) / prefix.gso_size : 1;
    return ip_bytes + (segments - 1) * TCP_IP_BYTES + segments * ETHERNET_BYTES;
}

static void admit(int from, const unsigned char *bytes, size_t size) {
    const unsigned char *ip = bytes + PREFIX_BYTES;
    if (size < PREFIX_BYTES + IP_HEADER_BYTES || ip[0] >> 4 != 4 || ip[19] < 1 || ip[19] > hosts) {
        return;
    }
    struct link *link = &links[from][ip[19] - 1];
    int64_t now = now_nanos();
    int64_t leaves = uplink_megabits && uplink_free_at_nanos[from] > now ? uplink_free_at_nanos[from] : now;
    if (leaves - now > UPLINK_QUEUE_NANOS || link->used + room_for(size) + room_for(MAX_PACKET_BYTES) > RING_BYTES) {
        drops++;
        return;
    }
    if (uplink_megabits) {
        leaves += bytes_on_the_wire(bytes, size) * 8000 / uplink_megabits;
        uplink_free_at_nanos[from] = leaves;
    }
    if (!link->ring && !(link->ring = malloc(RING_BYTES + room_for(MAX_PACKET_BYTES)))) {
        fail("malloc");
    }
    struct packet *packet = (struct packet *)(link->ring + link->tail);
    packet->due_nanos = leaves + link->delay_nanos - tick_nanos;
    packet->size = size;
    period_bytes += size;
    memcpy(packet->bytes, bytes, size);
    link->used += room_for(size);
    link->tail = link->tail + room_for(size) < RING_BYTES ? link->tail + room_for(size) : 0;
}

/* Returns when this link's next packet is due. */
static int64_t deliver(struct link *link, int to) {
    while (link->used) {
        struct packet *packet = (struct packet *)(link->ring + link->head);
        int64_t now = now_nanos();
        if (packet->due_nanos > now) {
            return packet->due_nanos;
        }
        if (write(inputs[to].fd, packet->bytes, packet->size) < 0) {
            drops++;
        }
        packets++;
        late_nanos += now - packet->due_nanos - tick_nanos / 2;
        link->used -= room_for(packet->size);
        link->head = link->head + room_for(packet->size) < RING_BYTES ? link->head + room_for(packet->size) : 0;
    }
    link->head = link->tail = 0;
    return INT64_MAX;
}

static int await_input(int64_t due_nanos) {
    int64_t now = now_nanos();
    if (now - period_from_nanos >= PERIOD_NANOS) {
        tick_nanos = period_bytes >= BUSY_BYTES_IN_A_PERIOD ? TICK_NANOS : 0;
        period_from_nanos = now;
        period_bytes = 0;
    }
    if (tick_nanos) {
        nanosleep(&(struct timespec){.tv_nsec = tick_nanos - now % tick_nanos}, NULL);
        return poll(inputs, hosts + 1, 0);
    }
    int64_t wait = due_nanos > now ? due_nanos - now : 0;
    struct timespec timeout = {wait / 1000000000, wait % 1000000000};
    return ppoll(inputs, hosts + 1, due_nanos == INT64_MAX ? NULL : &timeout, NULL);
}

static void obey(void) {
    char line[128];
    int from, to;
    long value;
    if (!fgets(line, sizeof line, stdin)) {
        exit(0);
    }
    if (sscanf(line, "delay %d %d %ld", &from, &to, &value) == 3 && from >= 0 && from < hosts && to >= 0 && to < hosts &&
        value >= 0) {
        links[from][to].delay_nanos = 1000LL * value;
        puts("ok");
    } else if (sscanf(line, "uplink %ld", &value) == 1 && value >= 0) {
        uplink_megabits = value;
        puts("ok");
    } else if (!strcmp(line, "report\n")) {
        printf("%lld %lld %lld\n", (long long)packets, (long long)drops,
               (long long)(packets ? late_nanos / packets / 1000 : 0));
        packets = drops = late_nanos = 0;
    } else {
        puts("unknown");
    }
}

int main(int count, char **arguments) {
    hosts = count == 2 ? atoi(arguments[1]) : 0;
    if (hosts < 2 || hosts > MAX_HOSTS) {
        fprintf(stderr, "usage: relay HOSTS, from 2 to %d\n", MAX_HOSTS);
        return 2;
    }
    for (int host = 0; host < hosts; host++) {
        inputs[host] = (struct pollfd){.fd = open_device(host), .events = POLLIN};
    }
    inputs[hosts] = (struct pollfd){.fd = STDIN_FILENO, .events = POLLIN};
    /* A wire does not wait for a busy processor. If this is not allowed, the report shows the lateness. */
    setpriority(PRIO_PROCESS, 0, -20);
    prctl(PR_SET_TIMERSLACK, 1000);
    setvbuf(stdin, NULL, _IONBF, 0);
    setvbuf(stdout, NULL, _IOLBF, 0);
    puts("ready");

    static unsigned char buffer[MAX_PACKET_BYTES];
    for (;;) {
        int64_t next = INT64_MAX;
        for (int from = 0; from < hosts; from++) {
            for (int to = 0; to < hosts; to++) {
                int64_t due = deliver(&links[from][to], to);
                next = due < next ? due : next;
            }
        }
        if (await_input(next) <= 0) {
            continue;
        }
        for (int host = 0; host < hosts; host++) {
            if (inputs[host].revents & POLLERR) {
                /* Its namespace is gone. */
                inputs[host].fd = -1;
            }
            for (int reads = 0; inputs[host].revents & POLLIN && reads < READS_IN_A_ROW; reads++) {
                ssize_t size = read(inputs[host].fd, buffer, sizeof buffer);
                if (size <= 0) {
                    break;
                }
                admit(host, buffer, size);
            }
        }
        if (inputs[hosts].revents) {
            obey();
        }
    }
}
