package io.nxbft.lab.wan;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.nxbft.api.ConfigurationException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LinksTest {
    @Test
    void aLaterExceptionWinsAndHoldsBothWays() {
        Links links = Links.of(5).with("2=150", 4).with("3-2=40", 4);
        assertThat(List.of(links.rttMillis(0, 1), links.rttMillis(2, 0), links.rttMillis(1, 2), links.rttMillis(2, 3)))
                .containsExactly(5, 150, 150, 40);
        assertThat(links.longestRttMillis()).isEqualTo(150);
        assertThat(links.isUniform()).isFalse();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "3=5", "0-3=5", "1-1=5", "0=1001", "0=-1", "a-b=5", "0-1"})
    void aWrongLinkIsAMistakeOfUsage(String text) {
        assertThatThrownBy(() -> Links.of(0).with(text, 3)).isInstanceOf(ConfigurationException.class);
    }
}
