package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.Der;
import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.enclave.x509.X509;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.MalformedException;
import java.math.BigInteger;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * What Intel states about a machine in its PCK certificate.
 *
 * @param family the FMSPC, which picks the TCB info
 * @param versions the security versions of its 16 components, and then that of its provisioning enclave
 */
record Processor(Bytes family, Bytes pceId, List<BigInteger> versions) {
    static final int COMPONENTS = 16;

    // 1.2.840.113741.1.13.1, and the arcs below it.
    private static final String SGX = "2a864886f84d010d01";
    private static final String PPID = SGX + "01";
    private static final String TCB = SGX + "02";
    private static final String PCE_ID = SGX + "03";
    private static final String FMSPC = SGX + "04";

    static Processor of(X509 pck) {
        return EvidenceException.reading("the PCK certificate", () -> {
            Map<String, Der> fields = fields(Der.sequence(field(pck.extensions(), SGX)));
            Map<String, Der> tcb = fields(field(fields, TCB).enter(Der.SEQUENCE));
            return new Processor(
                    Bytes.copyOf(field(fields, FMSPC).content(Der.OCTET_STRING)),
                    Bytes.copyOf(field(fields, PCE_ID).content(Der.OCTET_STRING)),
                    IntStream.rangeClosed(1, COMPONENTS + 1)
                            .mapToObj(arc -> field(tcb, TCB + HexFormat.of().toHexDigits((byte) arc))
                                    .integer())
                            .toList());
        });
    }

    /** The identity of this one processor. */
    static Bytes ppid(X509 pck) {
        return EvidenceException.reading(
                "the PCK certificate",
                () -> Bytes.copyOf(field(fields(Der.sequence(field(pck.extensions(), SGX))), PPID)
                        .content(Der.OCTET_STRING)));
    }

    private static Map<String, Der> fields(Der list) {
        Map<String, Der> fields = new HashMap<>();
        while (list.hasMore()) {
            Der field = list.enter(Der.SEQUENCE);
            fields.put(field.oid(), field);
        }
        return fields;
    }

    private static <T> T field(Map<String, T> fields, String id) {
        T value = fields.get(id);
        if (value == null) {
            throw new MalformedException("its SGX extension is missing or incomplete");
        }
        return value;
    }
}
