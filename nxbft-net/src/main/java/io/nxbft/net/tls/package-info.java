/** Internal. Mutual TLS 1.3 without a central authority: each operator certifies its own replica and its own clients. */
@NullMarked
package io.nxbft.net.tls;

import org.jspecify.annotations.NullMarked;
