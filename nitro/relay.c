/*
 * relay ADDRESS DEVICE COMMAND...: the first process in a Nitro enclave, and part of what is measured.
 *
 * Java can neither open a vsock nor call ioctl. For each connection, one at a time, this starts the command with the
 * connection as its standard input and output, and makes its calls on the device. It never reads what the host sends.
 */
#include "link.h"

#include <arpa/inet.h>
#include <fcntl.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/uio.h>
#include <sys/wait.h>

/* The command reads replies from one descriptor and writes requests to the next, each after four bytes of length. */
enum { REPLIES = 3, REQUESTS = 4 };

/* The interface of /dev/nsm. The driver cuts the length of the reply to what it has written. */
enum { MAX_REQUEST_BYTES = 0x1000, MAX_REPLY_BYTES = 0x3000 };
struct message {
    struct iovec request;
    struct iovec reply;
};
#define CALL_DEVICE _IOWR(0x0A, 0, struct message)

static bool read_all(int file, void *bytes, size_t length) {
    for (size_t done = 0; done < length;) {
        ssize_t count = read(file, (char *)bytes + done, length - done);
        if (count <= 0) {
            return false;
        }
        done += (size_t)count;
    }
    return true;
}

static bool relay_call(int requests, int device, int replies) {
    char request[MAX_REQUEST_BYTES];
    char reply[MAX_REPLY_BYTES];
    uint32_t length;
    if (!read_all(requests, &length, sizeof length) || ntohl(length) > sizeof request ||
        !read_all(requests, request, ntohl(length))) {
        return false;
    }
    struct message message = {{request, ntohl(length)}, {reply, sizeof reply}};
    if (ioctl(device, CALL_DEVICE, &message) < 0 || message.reply.iov_len > sizeof reply) {
        return false;
    }
    length = htonl((uint32_t)message.reply.iov_len);
    bool sent = write_all(replies, &length, sizeof length) && write_all(replies, reply, message.reply.iov_len);
    /* A reply may be the randomness behind a key. */
    explicit_bzero(reply, sizeof reply);
    return sent;
}

static _Noreturn void become(char **command, int host, int replies, int requests) {
    /* All three lie above the device and the listener, which hold the numbers that the pipes take over. */
    if (dup2(host, STDIN_FILENO) < 0 || dup2(host, STDOUT_FILENO) < 0 || dup2(replies, REPLIES) < 0 ||
        dup2(requests, REQUESTS) < 0) {
        fail("dup2");
    }
    char *environment[] = {NULL};
    execve(command[0], command, environment);
    fail(command[0]);
}

static void serve(int host, int device, char **command) {
    int requests[2];
    int replies[2];
    if (pipe2(requests, O_CLOEXEC) < 0 || pipe2(replies, O_CLOEXEC) < 0) {
        fail("pipe");
    }
    pid_t child = fork();
    if (child < 0) {
        fail("fork");
    } else if (child == 0) {
        become(command, host, replies[0], requests[1]);
    }
    close(requests[1]);
    close(replies[0]);
    struct pollfd watched[] = {{.fd = requests[0], .events = POLLIN}, {.fd = host, .events = POLLRDHUP}};
    while (poll(watched, 2, -1) > 0 && watched[1].revents == 0 && relay_call(requests[0], device, replies[1])) {
    }
    /* The key ends with its host's connection, and the next host gets a new one. */
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
    close(requests[0]);
    close(replies[1]);
}

int main(int count, char **arguments) {
    struct address address;
    if (count < 4 || !parse_address(arguments[1], &address)) {
        fputs("usage: relay vsock:any:PORT|unix:PATH DEVICE COMMAND...\n", stderr);
        return 2;
    }
    signal(SIGPIPE, SIG_IGN);
    int device = open(arguments[2], O_RDWR | O_CLOEXEC);
    if (device < 0) {
        fail(arguments[2]);
    }
    int listener = socket(address.any.sa_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (listener < 0 || bind(listener, &address.any, address.length) < 0 || listen(listener, 1) < 0) {
        fail(arguments[1]);
    }
    for (;;) {
        int host = accept4(listener, NULL, NULL, SOCK_CLOEXEC);
        if (host >= 0) {
            serve(host, device, arguments + 3);
            close(host);
        } else if (errno != ECONNABORTED) {
            fail("accept");
        }
    }
}
