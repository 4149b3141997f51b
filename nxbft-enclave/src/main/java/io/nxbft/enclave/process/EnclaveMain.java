package io.nxbft.enclave.process;

import io.nxbft.enclave.SoftwarePlatform;
import io.nxbft.enclave.sgx.SgxMain;
import io.nxbft.internal.federation.AttestationPolicy;
import java.io.IOException;
import java.security.SecureRandom;
import java.util.List;

/** Starts an enclave outside a measured image. Its arguments are {@code software}, or those of {@link SgxMain}. */
public final class EnclaveMain {
    private EnclaveMain() {}

    public static void main(String[] arguments) throws IOException {
        if (List.of(arguments).equals(List.of("software"))) {
            EnclaveServer.run(
                    AttestationPolicy.Kind.SOFTWARE, secret -> new SoftwarePlatform(secret, new SecureRandom()));
        } else if (arguments.length == 2 && arguments[0].equals("sgx")) {
            SgxMain.main(arguments);
        } else {
            throw new IllegalArgumentException("a replica starts this, with 'software' or 'sgx /dev/attestation'");
        }
    }
}
