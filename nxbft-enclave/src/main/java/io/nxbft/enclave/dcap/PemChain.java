package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.MalformedException;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/** Reads certificates in PEM, as quotes and Intel's service give them. */
final class PemChain {
    private static final String BEGIN = "-----BEGIN CERTIFICATE-----";
    private static final String END = "-----END CERTIFICATE-----";

    private PemChain() {}

    /** Returns the DER of each. Only white space and zero bytes may stand between and around them. */
    static List<Bytes> parse(String what, String pem) {
        return EvidenceException.reading(what, () -> {
            List<Bytes> chain = new ArrayList<>();
            String rest = pem.trim();
            while (!rest.isEmpty()) {
                int end = rest.indexOf(END, BEGIN.length());
                if (!rest.startsWith(BEGIN) || end < 0) {
                    throw new MalformedException("it is not a list of PEM certificates");
                }
                String base64 = rest.substring(BEGIN.length(), end).replaceAll("\\s", "");
                chain.add(Bytes.copyOf(Base64.getDecoder().decode(base64)));
                rest = rest.substring(end + END.length()).trim();
            }
            return List.copyOf(chain);
        });
    }
}
