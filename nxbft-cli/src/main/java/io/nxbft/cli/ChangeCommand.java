package io.nxbft.cli;

import io.nxbft.api.ConfigurationException;
import io.nxbft.internal.crypto.Digest;
import io.nxbft.internal.crypto.VerifyingKey;
import io.nxbft.internal.federation.Address;
import io.nxbft.internal.federation.Application;
import io.nxbft.internal.federation.AttestationPolicy;
import io.nxbft.internal.federation.Change;
import io.nxbft.internal.federation.Charter;
import io.nxbft.internal.federation.Decree;
import io.nxbft.internal.federation.Lineage;
import io.nxbft.internal.federation.Member;
import io.nxbft.internal.federation.Vote;
import io.nxbft.net.config.Differences;
import io.nxbft.net.config.FederationFile;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "change",
        description = "Change the federation. A change takes effect once a quorum of operators has approved it.")
final class ChangeCommand {
    private static final Duration PATIENCE = Duration.ofSeconds(30);

    /** The one thing that a proposal changes. */
    static final class Subject {
        @Option(names = "--add", paramLabel = "CARD", description = "Add the member of this card.")
        @Nullable
        Path card;

        @Option(names = "--remove", paramLabel = "NAME", description = "Remove a member.")
        @Nullable
        String removed;

        @Option(names = "--rotate-key", description = "Make a new replica key for this operator, and move to it.")
        boolean rotate;

        @Option(
                names = "--address",
                arity = "3",
                paramLabel = "HOST:PORT",
                description = "This member's new addresses for peers, clients and HTTP.")
        List<String> addresses = new ArrayList<>();

        @Option(
                names = "--application-version",
                paramLabel = "V",
                description = "Move to a version that all members have deployed.")
        @Nullable
        String version;

        @Option(
                names = "--measurements",
                split = ",",
                paramLabel = "HEX",
                description = "The enclave measurements to allow from now on.")
        List<String> measurements = new ArrayList<>();

        @Option(
                names = "--accept-tcb",
                split = ",",
                paramLabel = "STATUS",
                description = "The TCB states to accept from now on, besides UpToDate.")
        List<String> tcbStates = new ArrayList<>();

        Charter apply(Charter current, OperatorOptions operator) {
            List<Member> members = new ArrayList<>(current.members());
            Application application = current.application();
            AttestationPolicy policy = current.policy();
            if (card != null) {
                members.add(FederationFile.readCard(card));
            } else if (removed != null) {
                members.remove(current.member(removed));
            } else if (version != null) {
                application = new Application(application.name(), version);
            } else if (!measurements.isEmpty()) {
                List<Digest> allowed =
                        measurements.stream().map(FederationFile::digest).toList();
                policy = new AttestationPolicy(policy.platform(), allowed, policy.tcbStates(), policy.root());
            } else if (!tcbStates.isEmpty()) {
                List<String> allowed = SgxOptions.tcbStates(tcbStates);
                policy = new AttestationPolicy(policy.platform(), policy.measurements(), allowed, policy.root());
            } else {
                Member own = current.member(operator.name());
                List<Address> at = rotate
                        ? List.of(own.peers(), own.clients(), own.http())
                        : addresses.stream().map(Address::parse).toList();
                VerifyingKey key = rotate ? operator.folder().addReplicaKey() : own.replicaKey();
                members.set(
                        members.indexOf(own),
                        new Member(own.name(), key, own.authority(), at.get(0), at.get(1), at.get(2)));
            }
            return current.next(members, application, policy);
        }
    }

    @Command(name = "propose", description = "Propose a change, which counts as this operator's approval.")
    void propose(@Mixin OperatorOptions operator, @ArgGroup(multiplicity = "1") Subject subject)
            throws InterruptedException {
        try (GovernanceClient governance = operator.governance()) {
            Charter current = governance.agenda().current();
            Charter next = subject.apply(current, operator);
            if (Differences.ofChange(current, next).isEmpty()) {
                throw new ConfigurationException(
                        "that is how the federation stands already, so there is nothing to change");
            }
            approve(governance, operator, current, next);
        }
    }

    @Command(name = "list", description = "Show the members and the open proposals.")
    void list(@Mixin OperatorOptions operator) {
        try (GovernanceClient governance = operator.governance()) {
            Decree.Agenda agenda = governance.agenda();
            Charter current = agenda.current();
            System.out.println("Revision " + current.revision() + ": " + String.join(", ", current.names()) + " run "
                    + current.application() + ", and tolerate " + current.faults() + " faulty.");
            agenda.open().forEach(change -> System.out.println(describe(current, change)));
            System.out.print(agenda.open().isEmpty() ? "No proposal is open.\n" : "");
        }
    }

    @Command(name = "approve", description = "Approve an open proposal.")
    void approve(
            @Mixin OperatorOptions operator,
            @Parameters(paramLabel = "ID", description = "As 'change list' shows it.") String id)
            throws InterruptedException {
        try (GovernanceClient governance = operator.governance()) {
            Decree.Agenda agenda = governance.agenda();
            Change change = agenda.open().stream()
                    .filter(open -> GovernanceClient.id(open.next()).equalsIgnoreCase(id))
                    .findFirst()
                    .orElseThrow(() -> new Failure("no open proposal has the id " + id
                            + "; it may have taken effect or lapsed, see 'nxbft change list'"));
            approve(governance, operator, agenda.current(), change.next());
        }
    }

    private static void approve(GovernanceClient governance, OperatorOptions operator, Charter current, Charter next)
            throws InterruptedException {
        Vote vote = operator.sign(current, Change.approval(governance.federation(), current, next));
        Change change = governance.send(new Decree.Approve(next, vote)).open().stream()
                .filter(open -> open.next().equals(next))
                .findFirst()
                .orElseThrow();
        System.out.println(describe(current, change));
        if (change.approvals().size() < current.quorum()) {
            System.out.println(
                    "Other operators run: nxbft change approve --dir THEIR-FOLDER " + GovernanceClient.id(next));
            return;
        }
        long untilNanos = System.nanoTime() + PATIENCE.toNanos();
        while (governance.engine().lineage().newest().revision() < next.revision()
                && System.nanoTime() - untilNanos < 0) {
            Thread.sleep(20);
        }
        Lineage lineage = governance.engine().lineage();
        boolean done = lineage.newest().revision() >= next.revision();
        if (done && !lineage.charter(next.revision()).equals(next)) {
            throw new Failure("another change took effect first; propose this one again");
        }
        System.out.println(
                done ? "It has taken effect." : "It is approved, and takes effect once the federation orders it.");
    }

    private static String describe(Charter current, Change change) {
        return GovernanceClient.id(change.next()) + "  "
                + Differences.ofChange(current, change.next()).replaceAll("\\p{Cntrl}", " ") + "  [approved by "
                + change.approvals().stream().map(Vote::member).collect(Collectors.joining(", ")) + "; "
                + current.quorum() + " needed]";
    }
}
