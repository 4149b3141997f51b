package io.nxbft.lab.paper;

import io.nxbft.client.ClientModel;
import io.nxbft.lab.trial.ProtocolChoice;
import io.nxbft.lab.trial.Scenario;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** Which cells there are. Two cores carry three members as real processes, and the model carries the rest. */
record StudyPlan(List<ProtocolChoice> subjects, List<Integer> sizes, boolean simulatedOnly, boolean quick) {
    static final List<Integer> ROUND_TRIPS = List.of(0, 5, 35, 150);
    static final int REAL_MEMBERS = 3;
    static final int CRASH_MEMBERS = 10;
    static final ProtocolChoice NXBFT = ProtocolChoice.of(ProtocolChoice.Algorithm.NXBFT, false);

    private static final List<Integer> QUICK_ROUND_TRIPS = List.of(0, 35);

    List<Cell> cells(Study study) {
        List<Cell> cells = new ArrayList<>();
        for (ProtocolChoice subject : study == Study.RECOVERY ? List.of(NXBFT) : subjects) {
            for (int members : study == Study.CRASHES ? List.of(CRASH_MEMBERS) : sizes) {
                for (Scenario scenario : scenarios(study, subject, members)) {
                    Cell cell = new Cell(study, Cell.Source.SIMULATED, scenario);
                    boolean sideline = subject.paper() && subject.algorithm() == ProtocolChoice.Algorithm.NXBFT;
                    if (!(quick && sideline && members > CRASH_MEMBERS)) {
                        cells.add(cell);
                    }
                    if (members == REAL_MEMBERS
                            && !simulatedOnly
                            && !(quick && (sideline || !QUICK_ROUND_TRIPS.contains(scenario.rttMillis())))) {
                        cells.addAll(List.of(cell.from(Cell.Source.SIMULATED_SHARED), cell.from(Cell.Source.REAL)));
                    }
                }
            }
        }
        return cells;
    }

    private static List<Scenario> scenarios(Study study, ProtocolChoice subject, int members) {
        return switch (study) {
            case CLIENTS ->
                Stream.of(ClientModel.values())
                        .map(model -> new Scenario(subject, members, 0, 0, model))
                        .toList();
            case NETWORK ->
                ROUND_TRIPS.stream()
                        .map(rtt -> new Scenario(subject, members, 256, rtt, ClientModel.NXB))
                        .toList();
            case CRASHES -> List.of(new Scenario(subject, members, 0, 0, ClientModel.NXB));
            case RECOVERY -> List.of(new Scenario(subject, members, 256, 0, ClientModel.NXB));
        };
    }
}
