package io.nxbft.enclave.sgx;

import io.nxbft.enclave.process.EnclaveServer;
import io.nxbft.internal.federation.AttestationPolicy;
import java.io.IOException;
import java.nio.file.Path;

/** The SGX enclave. Its arguments, {@code sgx} and the attestation device, are part of the measurement. */
public final class SgxMain {
    private SgxMain() {}

    public static void main(String[] arguments) throws IOException {
        if (arguments.length != 2 || !arguments[0].equals("sgx")) {
            throw new IllegalArgumentException("Gramine starts this, with 'sgx /dev/attestation'");
        }
        EnclaveServer.run(AttestationPolicy.Kind.SGX, ignored -> new GraminePlatform(Path.of(arguments[1])));
    }
}
