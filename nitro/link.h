/* What both ends of the link between a replica and its Nitro enclave share. */
#define _GNU_SOURCE
#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <linux/vm_sockets.h>

struct address {
    union {
        struct sockaddr any;
        struct sockaddr_vm vsock;
        struct sockaddr_un local;
    };
    socklen_t length;
};

static _Noreturn void fail(const char *what) {
    fprintf(stderr, "%s: %s: %s\n", program_invocation_short_name, what, strerror(errno));
    exit(1);
}

/* Reads vsock:CID:PORT, vsock:any:PORT or unix:PATH. */
static bool parse_address(const char *text, struct address *address) {
    memset(address, 0, sizeof *address);
    if (strncmp(text, "unix:", 5) == 0 && text[5] != '\0' && strlen(text + 5) < sizeof address->local.sun_path) {
        address->local.sun_family = AF_UNIX;
        strcpy(address->local.sun_path, text + 5);
        address->length = sizeof address->local;
        return true;
    }
    char rest;
    struct sockaddr_vm *vsock = &address->vsock;
    vsock->svm_family = AF_VSOCK;
    vsock->svm_cid = VMADDR_CID_ANY;
    address->length = sizeof *vsock;
    return sscanf(text, "vsock:any:%u%c", &vsock->svm_port, &rest) == 1 ||
           sscanf(text, "vsock:%u:%u%c", &vsock->svm_cid, &vsock->svm_port, &rest) == 2;
}

static bool write_all(int file, const void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t count = write(file, (const char *)bytes + done, length - done);
        if (count < 0) {
            return false;
        }
        done += (size_t)count;
    }
    return true;
}
