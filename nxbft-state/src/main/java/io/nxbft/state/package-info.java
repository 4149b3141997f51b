/** Internal. Runs a managed service: transactions over tables, timers and topics, all of them rows in one store. */
@NullMarked
package io.nxbft.state;

import org.jspecify.annotations.NullMarked;
