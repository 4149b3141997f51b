package io.nxbft.counters;

import io.nxbft.client.NxbftClient;
import java.nio.file.Path;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;

/** A web service in front of the built-in store. */
@SpringBootApplication
public class CountersApplication {
    public static void main(String[] arguments) {
        SpringApplication.run(CountersApplication.class, arguments);
    }

    /** One client serves all threads. Spring closes it at shutdown. */
    @Bean
    NxbftClient nxbftClient(@Value("${nxbft.client}") String folder) {
        return NxbftClient.connect(Path.of(folder));
    }
}
