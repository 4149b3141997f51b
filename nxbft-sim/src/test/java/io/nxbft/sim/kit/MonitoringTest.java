package io.nxbft.sim.kit;

import static org.assertj.core.api.Assertions.assertThat;

import io.nxbft.api.Service;
import io.nxbft.sim.health.HealthInvariant;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MonitoringTest {
    private static final Path ALERTS = Path.of("../deploy/alerts.yml");

    static TestFederation federation;
    static String url;

    @BeforeAll
    static void start() {
        federation = TestFederation.start(3, Service.of("<img src=x id=injected>", "1", Counter::new));
        federation.client().execute(Tools.bytes("secret command"));
        federation.awaitAgreement();
        url = Tools.monitor(federation, 0);
    }

    @AfterAll
    static void stop() {
        federation.close();
    }

    @Test
    void healthAndStatusAnswerWithoutAnyContents() throws Exception {
        assertThat(Tools.get(url + "/healthz")).isEqualTo("ok\n200");
        assertThat(Tools.get(url + "/readyz")).isEqualTo("ready\n200");
        assertThat(Tools.get(url + "/status"))
                .contains(
                        "\"state\":\"active\"",
                        "\"executed\":1,",
                        "\"waitingFor\":[]",
                        "\"enclave\":\"software\"",
                        "hostile operator");
        assertThat(Tools.get(url + "/dag")).contains("\"root\":true").doesNotContain("secret");
    }

    @Test
    void metricsAndAlertsPassPromtool() throws Exception {
        String metrics = Tools.get(url + "/metrics").replaceFirst("200$", "");

        assertThat(Pattern.compile("nxbft_\\w+")
                        .matcher(Files.readString(ALERTS))
                        .results()
                        .map(MatchResult::group))
                .filteredOn(name -> !name.contains("collateral") && !name.contains("refused"))
                .isNotEmpty()
                .allSatisfy(name -> assertThat(metrics).contains("# TYPE " + name + " "));
        assertThat(Tools.run(Tools.bytes(metrics), List.of("promtool", "check", "metrics")))
                .isEqualTo(new Tools.Output(0, ""));
        assertThat(Tools.run(new byte[0], List.of("promtool", "check", "rules", ALERTS.toString()))
                        .status())
                .isZero();
    }

    @Test
    void everyAlertFiresWhenItShouldAndOnlyThen() throws Exception {
        Path tests = ALERTS.resolveSibling("alerts.test.yml");
        assertThat(Pattern.compile("alert: (\\w+)")
                        .matcher(Files.readString(ALERTS))
                        .results()
                        .map(found -> found.group(1)))
                .isNotEmpty()
                .allSatisfy(name -> assertThat(tests).content().contains("- alertname: " + name + "\n"));
        Tools.Output result = Tools.run(new byte[0], List.of("promtool", "test", "rules", tests.toString()));
        assertThat(result.status()).as(result.text()).isZero();
    }

    @Test
    void theDashboardShowsAStallAndKeepsNamesAsText(@TempDir Path profile) throws Exception {
        federation.partition(0);
        try {
            Tools.await("the stall", () -> federation.status(0).state().equals("stalled"));

            assertThat(HealthInvariant.check(federation.folder().resolve("replica-0")))
                    .isEqualTo("peer");
            assertThat(render(profile))
                    .contains(
                            "Waiting for replica-1, replica-2",
                            "Start replica-1, replica-2",
                            "class=\"vertex anchor\"",
                            "wave 1")
                    .contains("&lt;img src=x id=injected&gt;")
                    .doesNotContain("<img");
        } finally {
            federation.heal();
            federation.awaitActive();
        }
    }

    private static String render(Path profile) throws Exception {
        List<String> command = new ArrayList<>(List.of(
                "chromium",
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                "--user-data-dir=" + profile,
                "--virtual-time-budget=900",
                "--dump-dom",
                url));
        if (System.getProperty("user.name").equals("root")) {
            command.add(1, "--no-sandbox");
        }
        return Tools.run(new byte[0], command).text();
    }
}
