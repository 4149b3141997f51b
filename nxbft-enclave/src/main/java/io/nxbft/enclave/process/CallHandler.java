package io.nxbft.enclave.process;

import io.nxbft.enclave.Enclave;
import io.nxbft.enclave.KeyClaim;
import io.nxbft.enclave.Proposal;
import io.nxbft.enclave.RecoveryShare;
import io.nxbft.enclave.RefusedException;
import io.nxbft.enclave.SeedShare;
import io.nxbft.enclave.Stamp;
import io.nxbft.internal.codec.Bytes;
import io.nxbft.internal.codec.Decoder;
import io.nxbft.internal.codec.Encoder;
import io.nxbft.internal.codec.MalformedException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.federation.Certificate;
import io.nxbft.internal.federation.Charter;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns one request into one call of the enclave. A request is read to its end before any of it is carried out. */
final class CallHandler {
    private static final Call[] CALLS = Call.values();

    private final Enclave enclave;

    // A request leaves its first certificate out if that is the same as in the last request that had one.
    private @Nullable Certificate recent;

    CallHandler(Enclave enclave) {
        this.enclave = enclave;
    }

    Encoder answer(Decoder request) {
        Consumer<Encoder> call = Frames.whole(request, this::read);
        try {
            Encoder reply = Frames.begin(Call.Answer.DONE);
            call.accept(reply);
            if (!Frames.fits(reply)) {
                throw new RefusedException("the result is larger than a frame");
            }
            return reply;
        } catch (RefusedException e) {
            return Frames.begin(Call.Answer.REFUSED).text(String.valueOf(e.getMessage()));
        }
    }

    private Consumer<Encoder> read(Decoder in) {
        return switch (in.constant(CALLS)) {
            case OPEN -> throw new MalformedException("the enclave is open already");
            case ATTEST -> out -> out.put(enclave.attest());
            case REKEY -> out -> out.put(enclave.rekey());
            case SHARE_SEED -> {
                List<KeyClaim> claims = in.list(Charter.MAX_MEMBERS, KeyClaim::decode);
                long nowMillis = in.i64();
                yield out -> out.list(enclave.shareSeed(claims, nowMillis));
            }
            case COMBINE_SEED -> {
                List<SeedShare> shares = in.list(Charter.MAX_MEMBERS, SeedShare::decode);
                yield out -> out.put(enclave.combineSeed(shares));
            }
            case SEAL -> out -> out.put(enclave.seal());
            case UNSEAL -> {
                Bytes sealed = Bytes.decode(in, Frames.MAX_BYTES);
                yield out -> out.put(enclave.unseal(sealed));
            }
            case HAND_OVER_SEED -> {
                KeyClaim claim = KeyClaim.decode(in);
                long nowMillis = in.i64();
                yield out -> out.put(enclave.handOverSeed(claim, nowMillis));
            }
            case RECEIVE_SEED -> {
                Certificate epoch = certificate(in);
                Bytes handedOver = Bytes.decode(in, Frames.MAX_BYTES);
                yield out -> enclave.receiveSeed(handedOver, epoch);
            }
            case TAKE_SHARE -> {
                int revision = in.varint();
                KeyClaim own = KeyClaim.decode(in);
                yield out -> out.put(enclave.takeShare(revision, own));
            }
            case CHECK_SHARE -> {
                RecoveryShare released = RecoveryShare.decode(in);
                yield out -> enclave.checkShare(released);
            }
            case RECOVER_SEED -> {
                Certificate epoch = certificate(in);
                List<RecoveryShare> released = in.list(Charter.MAX_MEMBERS, RecoveryShare::decode);
                yield out -> enclave.recoverSeed(released, epoch);
            }
            case LEARN -> {
                Certificate change = certificate(in);
                yield out -> enclave.learn(change);
            }
            case ENTER -> {
                Certificate epoch = certificate(in);
                yield out -> enclave.enter(epoch);
            }
            case SIGN -> {
                int round = in.i32();
                Digest body = Digest.decode(in);
                yield out -> {
                    Stamp stamp = enclave.sign(round, body);
                    out.u8(stamp.member()).i32(stamp.counter()).put(stamp.signature());
                };
            }
            case TOSS -> {
                Certificate epoch = certificate(in);
                int wave = in.i32();
                List<Stamp> lastRound = in.list(Charter.MAX_MEMBERS, Stamp::decode);
                yield out -> out.u8(enclave.toss(epoch, wave, lastRound));
            }
            case REVEAL_BY_RECORD -> {
                Certificate epoch = certificate(in);
                Certificate later = Certificate.decode(in);
                int waves = in.i32();
                yield out -> out.varints(enclave.reveal(epoch, later, waves));
            }
            case REVEAL_BY_PROPOSALS -> {
                Certificate epoch = certificate(in);
                List<Proposal> proposals = in.list(Charter.MAX_MEMBERS, Proposal::decode);
                int waves = in.i32();
                yield out -> out.varints(enclave.reveal(epoch, proposals, waves));
            }
        };
    }

    private Certificate certificate(Decoder in) {
        if (in.bool()) {
            recent = Certificate.decode(in);
        }
        if (recent == null) {
            throw new MalformedException("a request refers to a certificate that was never sent");
        }
        return recent;
    }
}
