/** Internal. Checks from outside that real replicas tell the truth about their health. */
@NullMarked
package io.nxbft.sim.health;

import org.jspecify.annotations.NullMarked;
