package io.nxbft.api;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a record's component, a case of a sealed interface or an enum's constant as new in a version of the application.
 * While an earlier version is in force, a {@link ManagedService} treats it as unknown, exactly as the earlier code does.
 * So replicas with old and new code agree while operators deploy, and an old log replays to the same replies.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.RECORD_COMPONENT, ElementType.TYPE, ElementType.FIELD})
public @interface Since {
    /** {@return the version; versions compare part by part between the dots, and numbers by their value} */
    String value();
}
