# The image of the NxBFT enclave. The script 'build' makes rootfs.tar. All of this is measured, the command included.
FROM scratch
ADD rootfs.tar /
CMD ["/relay", "vsock:any:5005", "/dev/nsm", \
     "/jre/bin/java", \
     "-Xmx256m", \
     "-Xshare:off", \
     "-XX:+UseSerialGC", \
     "-XX:+DisableAttachMechanism", \
     "-XX:-UsePerfData", \
     "-XX:-CreateCoredumpOnCrash", \
     "-XX:+SuppressFatalErrorMessage", \
     "-XX:+ExitOnOutOfMemoryError", \
     "-XX:+DisplayVMOutputToStderr", \
     "-Xlog:disable", \
     "-Dnxbft.native=false", \
     "-jar", "/enclave.jar"]
