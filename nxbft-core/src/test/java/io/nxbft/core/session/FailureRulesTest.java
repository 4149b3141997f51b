package io.nxbft.core.session;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.InvocationTargetException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FailureRulesTest {
    @Test
    void underProtocol2NoErrorOfTheJvmIsAReply() {
        assertThat(List.<Throwable>of(
                        new StackOverflowError(),
                        new UnknownError(),
                        new IllegalStateException(new InvocationTargetException(new OutOfMemoryError()))))
                .allMatch(FailureRules.PROTOCOL_2::isLocal)
                .noneMatch(FailureRules.PROTOCOL_1::isLocal);
    }

    @ParameterizedTest
    @EnumSource
    void whatTheApplicationItselfThrowsIsAReply(FailureRules rules) {
        assertThat(List.<Throwable>of(new AssertionError(), new IllegalStateException()))
                .noneMatch(rules::isLocal);
        assertThat(List.<Throwable>of(new OutOfMemoryError(), new NoClassDefFoundError(), new InternalError()))
                .allMatch(rules::isLocal);
    }
}
