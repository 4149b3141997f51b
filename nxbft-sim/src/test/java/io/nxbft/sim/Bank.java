package io.nxbft.sim;

import io.nxbft.api.CommandFailedException;
import io.nxbft.api.ManagedService;
import io.nxbft.api.Table;
import io.nxbft.api.Timer;
import io.nxbft.api.Topic;
import io.nxbft.api.Transaction;
import java.util.Set;

/** A managed service for tests. Version 2 counts in tenths of a cent, so it has to migrate. */
public class Bank extends ManagedService<Bank.Command, Long> {
    public sealed interface Command {}

    public record Deposit(String account, long amount, byte[] note) implements Command {}

    /** Takes the amount first, and fails if that was too much. */
    public record Hold(String account, long amount, long millis) implements Command {}

    public record Balance(String account) implements Command {}

    public record Moved(String account, long balance) {}

    record Held(String account, long number, long amount) {}

    public static final Topic<Moved> MOVES =
            Topic.of("moves", Moved.class).retaining(4000).keyedBy(Moved::account);
    static final Table<String, Long> BALANCES = Table.of("balances", String.class, Long.class);
    static final Table<Long, byte[]> NOTES = Table.of("notes", Long.class, byte[].class);
    static final Timer<Held> RELEASE =
            Timer.of("release", Held.class, (held, tx) -> add(held.account, held.amount, tx));

    public Bank() {
        super("bank", Command.class, Long.class, BALANCES, NOTES, RELEASE, MOVES);
    }

    @Override
    public Set<String> versions() {
        return Set.of("1", "2");
    }

    @Override
    public void migrate(String from, Transaction tx) {
        tx.scan(BALANCES).forEach(row -> tx.put(BALANCES, row.key(), 10 * row.value()));
    }

    @Override
    public Long execute(Command command, Transaction tx) {
        if (command instanceof Deposit deposit) {
            tx.put(NOTES, tx.position(), deposit.note);
            return add(deposit.account, deposit.amount, tx);
        }
        if (command instanceof Hold hold) {
            tx.schedule(
                    RELEASE,
                    new Held(hold.account, tx.position(), hold.amount),
                    tx.time().plusMillis(hold.millis));
            long left = add(hold.account, -hold.amount, tx);
            if (left < 0) {
                throw new CommandFailedException("not covered");
            }
            return left;
        }
        return tx.get(BALANCES, ((Balance) command).account).orElse(0L);
    }

    private static long add(String account, long amount, Transaction tx) {
        long balance = tx.get(BALANCES, account).orElse(0L) + amount;
        tx.put(BALANCES, account, balance);
        tx.emit(MOVES, new Moved(account, balance));
        return balance;
    }
}
