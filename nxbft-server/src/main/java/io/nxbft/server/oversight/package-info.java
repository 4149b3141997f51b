/** Internal. Watches the application from outside its thread: names what it is stuck on, and carries out operators' orders. */
@NullMarked
package io.nxbft.server.oversight;

import org.jspecify.annotations.NullMarked;
