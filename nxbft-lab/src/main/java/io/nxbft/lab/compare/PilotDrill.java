package io.nxbft.lab.compare;

import io.nxbft.cli.load.ClientPool;
import io.nxbft.cli.load.Demand;
import io.nxbft.cli.load.Load;
import io.nxbft.cli.load.Meter;
import io.nxbft.cli.process.Processes;
import io.nxbft.lab.real.LabFederation;
import io.nxbft.lab.tools.Pause;
import io.nxbft.net.config.FederationFile;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** Takes the pilot away under load, again and again, and sees how long replies stop. */
final class PilotDrill {
    // An open loop, since a closed one can have all its requests waiting at the victim, which measures only the client.
    private static final Demand DEMAND =
            Demand.of(MeasuringOptions.PAYLOAD_BYTES, 1, 65_536).at(2000);

    enum Blow {
        KILLED,
        PAUSED
    }

    /** The longest gap of each try in milliseconds, and in how many tries no pilot was named, so that members took turns. */
    record Gaps(Spread millis, int withoutPilot, long errors) {}

    private PilotDrill() {}

    static Gaps run(LabFederation federation, Blow blow, int tries, int rttMillis, double rewarmSeconds) {
        Processes processes = federation.processes();
        List<String> names =
                FederationFile.read(processes.federation().federationFile()).names();
        List<Meter.Reading> readings = new ArrayList<>();
        int withoutPilot = 0;
        try (ClientPool pool = federation.connect(DEMAND);
                Load load = pool.load(DEMAND)) {
            for (int attempt = 0; attempt < tries; attempt++) {
                // A member that has just come back catches up, and after a kill its compiler takes a processor too.
                Pause.seconds(blow == Blow.KILLED && attempt > 0 ? rewarmSeconds : 0.5);
                int pilot = names.indexOf(
                        processes.status(attempt % names.size()).path("pilot").asText());
                withoutPilot += pilot < 0 ? 1 : 0;
                int victim = pilot < 0 ? attempt % names.size() : pilot;
                load.meter().take();
                if (blow == Blow.KILLED) {
                    processes.kill(victim);
                } else {
                    processes.signal(victim, "STOP");
                }
                readings.add(watch(load, rttMillis));
                if (blow == Blow.PAUSED) {
                    processes.signal(victim, "CONT");
                }
                processes.startAll();
            }
        }
        return new Gaps(
                Spread.of(readings, reading -> reading.longestGapNanos() / 1e6),
                withoutPilot,
                readings.stream().mapToLong(Meter.Reading::errors).sum());
    }

    /** Watches for long enough that a gap above the target shows, and then for as long as no reply comes. */
    private static Meter.Reading watch(Load load, int rttMillis) {
        Pause.seconds(0.4 + 0.012 * rttMillis);
        Meter.Reading all = load.meter().take();
        for (long answered = 0; answered == 0 && all.nanos() < TimeUnit.SECONDS.toNanos(30); ) {
            Pause.seconds(0.1);
            Meter.Reading more = load.meter().take();
            answered = more.latencies().getTotalCount();
            all = all.plus(more);
        }
        return all;
    }
}
