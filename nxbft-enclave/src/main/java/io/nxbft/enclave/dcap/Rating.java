package io.nxbft.enclave.dcap;

import io.nxbft.enclave.x509.EvidenceException;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.MalformedException;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The TCB level that Intel's documents give a processor or a quoting enclave. */
record Rating(TcbStatus status, List<String> advisories, int evaluation) {
    static Rating of(Processor processor, Json tcbInfo) {
        EvidenceException.unless(
                tcbInfo.number("version") >= 3,
                "the TCB info has the old version " + tcbInfo.number("version")
                        + "; fetch it from version 4 of Intel's service");
        EvidenceException.unless(
                tcbInfo.text("id").equals("SGX") && tcbInfo.number("version") == 3 && tcbInfo.number("tcbType") == 0,
                "the TCB info is not for SGX, of version 3 and of type 0");
        EvidenceException.unless(
                tcbInfo.hex("fmspc").equals(processor.family())
                        && tcbInfo.hex("pceId").equals(processor.pceId()),
                "the TCB info is for another processor family than FMSPC " + processor.family());
        return firstReached("the processor", tcbInfo, tcb -> reaches(processor, tcb));
    }

    static Rating of(Report quoting, Json identity) {
        EvidenceException.unless(
                identity.text("id").equals("QE") && identity.number("version") == 2,
                "the QE identity is not for the SGX quoting enclave and of version 2");
        EvidenceException.unless(
                Arrays.equals(
                                identity.hex("mrsigner").toArray(),
                                quoting.signer().toBytes())
                        && identity.number("isvprodid") == quoting.product(),
                "the quoting enclave is not the one that the QE identity names");
        EvidenceException.unless(
                matches(quoting.miscSelect(), identity, "miscselect")
                        && matches(quoting.attributes(), identity, "attributes"),
                "the quoting enclave has other attributes than the QE identity allows");
        return firstReached("the quoting enclave", identity, tcb -> quoting.version() >= tcb.number("isvsvn"));
    }

    /** A processor's rating, lowered by that of its quoting enclave. */
    Rating with(Rating quoting) {
        return new Rating(
                quoting.status == TcbStatus.UP_TO_DATE ? status : status.outdated(),
                Stream.concat(advisories.stream(), quoting.advisories.stream())
                        .distinct()
                        .toList(),
                evaluation);
    }

    // Intel lists the levels from the highest down.
    private static Rating firstReached(String what, Json document, Predicate<Json> isReached) {
        Json level = document.list("tcbLevels", Json.class).stream()
                .filter(candidate -> isReached.test(candidate.object("tcb")))
                .findFirst()
                .orElseThrow(() -> new EvidenceException(what + " is below every TCB level that Intel lists"));
        TcbStatus status = TcbStatus.named(level.text("tcbStatus"));
        EvidenceException.unless(status != TcbStatus.REVOKED, "the TCB level of " + what + " is revoked");
        return new Rating(
                status,
                level.has("advisoryIDs") ? level.list("advisoryIDs", String.class) : List.of(),
                document.numberOrZero("tcbEvaluationDataNumber"));
    }

    private static boolean reaches(Processor processor, Json tcb) {
        List<Integer> needed = new ArrayList<>();
        tcb.list("sgxtcbcomponents", Json.class).forEach(component -> needed.add(component.number("svn")));
        if (needed.size() != Processor.COMPONENTS) {
            throw new MalformedException("a TCB level does not have 16 components");
        }
        needed.add(tcb.number("pcesvn"));
        return IntStream.range(0, needed.size())
                .allMatch(i -> processor.versions().get(i).compareTo(BigInteger.valueOf(needed.get(i))) >= 0);
    }

    private static boolean matches(Bytes reported, Json identity, String field) {
        byte[] actual = reported.toArray();
        byte[] mask = identity.hex(field + "Mask").toArray();
        byte[] wanted = identity.hex(field).toArray();
        return mask.length == actual.length
                && wanted.length == actual.length
                && IntStream.range(0, actual.length).allMatch(i -> (byte) (actual[i] & mask[i]) == wanted[i]);
    }
}
