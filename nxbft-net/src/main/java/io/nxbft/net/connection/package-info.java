/** Internal. What the client's and the server's connections share: event loops, frames and redialling. */
@NullMarked
package io.nxbft.net.connection;

import org.jspecify.annotations.NullMarked;
